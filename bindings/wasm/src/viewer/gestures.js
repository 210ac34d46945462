// Dragging, pinching and the wheel.

/** @typedef {import('./view.js').Point} Point */

/** The wheel's travel that doubles the zoom: in pixels, lines and pages, as WheelEvent.deltaMode has it. */
const WHEEL_PER_DOUBLING = [300, 9, 1];

/**
 * @param {Point} a
 * @param {Point} b
 */
function distance(a, b) {
    return Math.hypot(a.x - b.x, a.y - b.y);
}

/**
 * @param {HTMLCanvasElement} canvas
 * @param {import('./view.js').View} view
 * @param {(point: Point) => void} onPoint is told where the pointer is
 */
export function followGestures(canvas, view, onPoint) {
    /** @type {Map<number, Point>} */
    const pressed = new Map();

    canvas.addEventListener('pointerdown', (event) => {
        canvas.setPointerCapture(event.pointerId);
        pressed.set(event.pointerId, view.pointOf(event));
        onPoint(view.pointOf(event));
    });
    canvas.addEventListener('lostpointercapture', (event) => pressed.delete(event.pointerId));
    canvas.addEventListener('pointermove', (event) => {
        const point = view.pointOf(event), last = pressed.get(event.pointerId);
        const other = [...pressed.values()].find((each) => each !== last);
        onPoint(point);
        if (!last)
            return;
        pressed.set(event.pointerId, point);
        if (!other)
            view.pan({ x: point.x - last.x, y: point.y - last.y });
        else if (distance(last, other) > 0)
            view.zoomTo(view.zoom * distance(point, other) / distance(last, other), other);
    });
    canvas.addEventListener('wheel', (event) => {
        event.preventDefault();
        view.zoomTo(view.zoom / 2 ** (event.deltaY / WHEEL_PER_DOUBLING[event.deltaMode]), view.pointOf(event));
    }, { passive: false });
}

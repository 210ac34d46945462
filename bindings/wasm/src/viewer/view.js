// The canvas: zooming, panning and drawing. Only what is in view is shaded, so an image may have any size.
import { halve, paint } from './picture.js';

/** @typedef {{x: number, y: number}} Point */

const MAX_ZOOM = 128;

/** A fax's pixels are twice as tall as wide. Much more is a fault of the metadata. */
const MAX_ASPECT = 8;

/**
 * @param {number} value
 * @param {number} min
 * @param {number} max
 */
function clamp(value, min, max) {
    return Math.min(Math.max(value, min), max);
}

/** Its lengths are in the screen's own pixels, so that a zoom of 1 is sharp. */
export class View {
    /** Screen pixels across one of the picture's. */
    zoom = 1;

    /** Whether the zoom follows the size of the canvas. */
    fits = true;

    #canvas;
    #onChange;
    #scratch = document.createElement('canvas');
    #isDue = false;

    /**
     * The picture, and its halvings as far as they have been needed.
     * @type {import('./picture.js').Picture[]}
     */
    #levels = [];
    #window = { low: 0, high: 1 };
    #aspect = 1;

    /** Where the picture's top left corner is on the canvas. */
    #origin = { x: 0, y: 0 };

    /**
     * @param {HTMLCanvasElement} canvas
     * @param {() => void} onChange is called after each drawing
     */
    constructor(canvas, onChange) {
        this.#canvas = canvas;
        this.#onChange = onChange;
        new ResizeObserver(() => this.#update()).observe(canvas);
    }

    /**
     * A picture of the same size stays where the last one was, so that pages can be compared.
     * @param {import('./picture.js').Picture | undefined} picture
     * @param {number} aspect a pixel's height, over its width
     */
    setPicture(picture, aspect = 1) {
        const [last] = this.#levels;
        this.fits ||= picture?.width !== last?.width || picture?.height !== last?.height;
        this.#levels = picture ? [picture] : [];
        this.#aspect = aspect <= MAX_ASPECT && 1 / aspect <= MAX_ASPECT ? aspect : 1;
        this.#update();
    }

    /** @param {import('./picture.js').Window} window */
    setWindow(window) {
        this.#window = window;
        this.#update();
    }

    fit() {
        this.fits = true;
        this.#update();
    }

    /**
     * @param {number} zoom
     * @param {Point} [pivot] which stays in its place
     */
    zoomTo(zoom, pivot = { x: this.#canvas.width / 2, y: this.#canvas.height / 2 }) {
        if (this.#levels.length === 0)
            return;
        const next = clamp(zoom, Math.min(this.#fittingZoom() / 2, 1), MAX_ZOOM), ratio = next / this.zoom;
        this.#origin.x = pivot.x + (this.#origin.x - pivot.x) * ratio;
        this.#origin.y = pivot.y + (this.#origin.y - pivot.y) * ratio;
        this.zoom = next;
        this.fits = false;
        this.#update();
    }

    /** @param {Point} distance */
    pan({ x, y }) {
        this.#origin = { x: this.#origin.x + x, y: this.#origin.y + y };
        this.#update();
    }

    /**
     * @param {MouseEvent} event
     * @returns {Point}
     */
    pointOf({ clientX, clientY }) {
        const { left, top } = this.#canvas.getBoundingClientRect();
        return { x: (clientX - left) * devicePixelRatio, y: (clientY - top) * devicePixelRatio };
    }

    /**
     * The column and row under a point of the canvas, if it is on the picture.
     * @param {Point} point
     */
    pixelAt(point) {
        const [picture] = this.#levels;
        const x = Math.floor((point.x - this.#origin.x) / this.zoom);
        const y = Math.floor((point.y - this.#origin.y) / (this.zoom * this.#aspect));
        return picture && x >= 0 && y >= 0 && x < picture.width && y < picture.height ? { x, y } : undefined;
    }

    /** Enlarging by a whole factor keeps the pixels even. */
    #fittingZoom() {
        const [{ width, height }] = this.#levels;
        const zoom = Math.min(this.#canvas.width / width, this.#canvas.height / (height * this.#aspect));
        return zoom > 1 ? Math.min(Math.floor(zoom), MAX_ZOOM) : zoom;
    }

    /** Centres the picture along an axis where it fits, and otherwise leaves no gap beside it. */
    #place() {
        const [{ width, height }] = this.#levels;
        if (this.fits)
            this.zoom = this.#fittingZoom();
        const start = (/** @type {number} */ wanted, /** @type {number} */ spare) =>
            Math.round(spare >= 0 ? spare / 2 : clamp(wanted, spare, 0));
        this.#origin = {
            x: start(this.#origin.x, this.#canvas.width - width * this.zoom),
            y: start(this.#origin.y, this.#canvas.height - height * this.zoom * this.#aspect),
        };
    }

    #update() {
        if (this.#isDue)
            return;
        this.#isDue = true;
        requestAnimationFrame(() => {
            this.#isDue = false;
            // Setting its size also clears it.
            this.#canvas.width = Math.max(Math.round(this.#canvas.clientWidth * devicePixelRatio), 1);
            this.#canvas.height = Math.max(Math.round(this.#canvas.clientHeight * devicePixelRatio), 1);
            if (this.#levels.length > 0) {
                this.#place();
                this.#draw();
            }
            this.#onChange();
        });
    }

    /** Takes the level that is to shrink by less than half, which the browser does well. */
    #draw() {
        const halvings = Math.max(Math.floor(-Math.log2(this.zoom)), 0);
        while (this.#levels.length <= halvings)
            this.#levels.push(halve(this.#levels[this.#levels.length - 1]));
        const picture = this.#levels[halvings], { x, y } = this.#origin;
        const across = this.zoom * 2 ** halvings, down = across * this.#aspect;
        const left = Math.max(Math.floor(-x / across), 0), top = Math.max(Math.floor(-y / down), 0);
        const width = Math.min(Math.ceil((this.#canvas.width - x) / across), picture.width) - left;
        const height = Math.min(Math.ceil((this.#canvas.height - y) / down), picture.height) - top;
        if (width <= 0 || height <= 0)
            return;
        const pixels = new ImageData(width, height);
        paint(pixels, picture, this.#window, { left, top });
        Object.assign(this.#scratch, { width, height }).getContext('2d')?.putImageData(pixels, 0, 0);

        const context = /** @type {CanvasRenderingContext2D} */ (this.#canvas.getContext('2d'));
        context.imageSmoothingEnabled = this.zoom < 1;
        context.drawImage(this.#scratch, x + left * across, y + top * down, width * across, height * down);
    }
}

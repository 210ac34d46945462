// How an image's samples become shades: the planes that are shown, and the window.

/**
 * @typedef {import('../llim.js').Image} Image
 * @typedef {{low: number, high: number}} Window The values that are black and white.
 * @typedef {Exclude<Image['samples'], BigUint64Array | BigInt64Array>} Numbers
 */

/**
 * Pixels whose first `colours` samples are shown, and then one of alpha if `opaque` is not 0.
 * @typedef {object} Picture
 * @property {number} width
 * @property {number} height
 * @property {Numbers} samples
 * @property {number} step from one pixel to the next
 * @property {1 | 3} colours
 * @property {number} opaque
 */

/**
 * All that a sample may be; for floats, what they usually are.
 * @param {Image} image
 * @returns {Window}
 */
export function fullWindow({ kind, type, maxval, samples }) {
    if (kind === 'bilevel')
        return { low: 1, high: 0 };
    if (type.startsWith('float'))
        return { low: 0, high: 1 };
    const values = type.endsWith('signed') ? maxval + 1 : 2 ** (8 * samples.BYTES_PER_ELEMENT);
    const low = type === 'signed' || type.startsWith('int') ? -values / 2 : 0;
    return { low, high: low + values - 1 };
}

/**
 * @param {Image} image
 * @param {number} plane the one to show, if they have no stated meaning
 * @returns {Picture}
 */
export function pictureOf(image, plane) {
    const { width, height, planes, kind, samples } = image;
    const numbers = samples instanceof BigUint64Array || samples instanceof BigInt64Array
        ? Float64Array.from(/** @type {Iterable<bigint>} */ (samples), Number) : samples;
    return {
        width,
        height,
        samples: numbers.subarray(plane),
        step: planes,
        colours: kind.startsWith('rgb') ? 3 : 1,
        opaque: kind.endsWith('alpha') ? fullWindow(image).high : 0,
    };
}

/**
 * From the least finite value to the greatest; undefined if they are the same.
 * @param {Picture} picture
 */
export function usedWindow({ samples, step, colours }) {
    let low = Infinity, high = -Infinity;
    for (let colour = 0; colour < colours; colour++) {
        for (let i = colour; i < samples.length; i += step) {
            const sample = samples[i];
            if (sample < low && sample > -Infinity)
                low = sample;
            if (sample > high && sample < Infinity)
                high = sample;
        }
    }
    return low < high ? { low, high } : undefined;
}

/**
 * Deep gray images seldom fill their range, and are then nearly black.
 * @param {Image} image
 * @param {Picture} picture
 */
export function initialWindow(image, picture) {
    const fillsRange = image.type === 'unsigned' && (image.maxval <= 0xff || picture.colours === 3);
    return (fillsRange ? undefined : usedWindow(picture)) ?? fullWindow(image);
}

/**
 * A function from samples to whole shades up to `white`, of which a NaN gets 0.
 * @param {Window} window
 * @param {number} white
 * @returns {(sample: number) => number}
 */
export function shader({ low, high }, white) {
    const halfLow = low / 2, halfRange = high / 2 - halfLow; // which cannot overflow
    return (sample) => {
        const share = (sample / 2 - halfLow) / halfRange;
        return share >= 1 ? white : share > 0 ? share * white + 0.5 | 0 : 0;
    };
}

/**
 * Halves both sides by averaging, so that thin lines do not vanish as the view zooms out.
 * @param {Picture} picture
 * @returns {Picture}
 */
export function halve(picture) {
    const { samples, step } = picture, planes = picture.colours + (picture.opaque ? 1 : 0);
    const width = Math.ceil(picture.width / 2), height = Math.ceil(picture.height / 2);
    const means = new (samples.BYTES_PER_ELEMENT > 2 && !(samples instanceof Float32Array)
        ? Float64Array : Float32Array)(width * height * planes);
    for (let y = 0, to = 0; y < height; y++) {
        const down = 2 * y + 1 < picture.height ? picture.width * step : 0;
        for (let x = 0; x < width; x++) {
            const first = 2 * (y * picture.width + x) * step, across = 2 * x + 1 < picture.width ? step : 0;
            for (let i = first; i < first + planes; i++) {
                means[to++] = samples[i] / 4 + samples[i + across] / 4 + samples[i + down] / 4
                    + samples[i + down + across] / 4;
            }
        }
    }
    return { ...picture, width, height, samples: means, step: planes };
}

/**
 * Fills `out` with the part of the picture that starts at `left` and `top`.
 * @param {ImageData} out
 * @param {Picture} picture
 * @param {Window} window
 * @param {{left: number, top: number}} corner
 */
export function paint({ data, width, height }, picture, window, { left, top }) {
    const { samples, step, colours, opaque } = picture;
    const shade = shader(window, 0xff), opacity = shader({ low: 0, high: opaque }, 0xff);
    for (let y = 0, to = 0; y < height; y++) {
        for (let x = 0, i = ((top + y) * picture.width + left) * step; x < width; x++, i += step) {
            const red = shade(samples[i]);
            data[to++] = red;
            data[to++] = colours === 3 ? shade(samples[i + 1]) : red;
            data[to++] = colours === 3 ? shade(samples[i + 2]) : red;
            data[to++] = opaque ? opacity(samples[i + colours]) : 0xff;
        }
    }
}

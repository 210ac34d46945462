// What the viewer says of an image.

/** @typedef {import('../llim.js').Image} Image */

const KIND_NAMES = {
    'gray': 'gray',
    'bilevel': 'bilevel',
    'gray-alpha': 'gray and alpha',
    'rgb': 'RGB',
    'rgb-alpha': 'RGB and alpha',
};

/** Every float of 32 bits is told apart by this many digits. */
const FLOAT_DIGITS = 9;

/** @param {Image} image */
export function describeImage({ width, height, planes, maxval, kind, type }) {
    const planeNames = kind === 'other' ? `${planes} plane${planes > 1 ? 's' : ''}` : KIND_NAMES[kind];
    const bits = Math.log2(maxval + 1);
    const depth = type === 'signed' ? `${bits} bits, signed` : type !== 'unsigned' ? type
        : Number.isInteger(bits) ? `${bits} bit${bits > 1 ? 's' : ''}` : `maxval ${maxval}`;
    return `${width} × ${height}, ${planeNames}${kind === 'bilevel' ? '' : `, ${depth}`}`;
}

/**
 * The fewest digits that give the very sample.
 * @param {Image} image
 * @param {number | bigint} sample
 */
export function describeSample({ samples }, sample) {
    for (let digits = 1; samples instanceof Float32Array && digits <= FLOAT_DIGITS; digits++) {
        const shorter = Number(Number(sample).toPrecision(digits));
        if (Math.fround(shorter) === sample)
            return String(shorter);
    }
    return String(sample);
}

/**
 * @param {Image} image
 * @param {{x: number, y: number}} pixel
 */
export function describePixel(image, { x, y }) {
    const start = (y * image.width + x) * image.planes;
    const values = [...image.samples.subarray(start, start + image.planes)];
    const text = image.damage.some(({ firstRow, count }) => y >= firstRow && y < firstRow + count) ? 'lost'
        : image.kind === 'bilevel' ? ['0 (white)', '1 (black)'][Number(values[0])]
        : values.map((value) => describeSample(image, value)).join(', ');
    return `x ${x}, y ${y}: ${text}`;
}

/** @param {import('./worker.js').Page} page */
export function describeProblem({ problem, image }) {
    if (!problem)
        return '';
    const lost = image?.damage.reduce((rows, { count }) => rows + count, 0);
    const outcome = !image ? '' : lost ? ` ${lost} of this image's ${image.height} rows are lost, and left blank.`
        : ' This image is whole.';
    return `${problem[0].toUpperCase()}${problem.slice(1)}.${outcome}`;
}

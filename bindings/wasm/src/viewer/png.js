// Writes PNG. A canvas would too, but only 8 bits, with alpha multiplied in, and up to a certain size.
import { shader } from './picture.js';

const SIGNATURE = Uint8Array.of(0x89, 0x50, 0x4e, 0x47, 0x0d, 0x0a, 0x1a, 0x0a);
const HAS_COLOUR = 2, HAS_ALPHA = 4, FILTER_UP = 2, MAX_NUMBER = 2 ** 31 - 1;
const CRC_POLYNOMIAL = 0xedb88320;

const CRC_TABLE = Uint32Array.from({ length: 256 }, (_, crc) => {
    for (let bit = 0; bit < 8; bit++)
        crc = crc >>> 1 ^ (crc & 1 ? CRC_POLYNOMIAL : 0);
    return crc;
});

/** @param {number} value */
function bigEndian(value) {
    return [24, 16, 8, 0].map((shift) => value >>> shift & 0xff);
}

/**
 * @param {string} type
 * @param {ArrayLike<number>} data
 */
function chunk(type, data) {
    const bytes = new Uint8Array(data.length + 12), end = bytes.length - 4;
    bytes.set([...bigEndian(data.length), ...new TextEncoder().encode(type)]);
    bytes.set(data, 8);
    let crc = ~0;
    for (let i = 4; i < end; i++)
        crc = CRC_TABLE[(crc ^ bytes[i]) & 0xff] ^ crc >>> 8;
    bytes.set(bigEndian(~crc), end);
    return bytes;
}

/**
 * @param {import('./picture.js').Picture} picture
 * @param {import('./picture.js').Window} window
 * @param {number} depth
 */
function* filteredRows({ width, height, samples, step, colours, opaque }, window, depth) {
    const planes = colours + (opaque ? 1 : 0), white = 2 ** depth - 1;
    const shade = shader(window, white), opacity = shader({ low: 0, high: opaque }, white);
    let above = new Uint8Array(Math.ceil(width * planes * depth / 8));
    for (let y = 0, i = 0; y < height; y++) {
        const row = new Uint8Array(above.length), filtered = new Uint8Array(1 + row.length);
        for (let x = 0, bit = 0; x < width; x++, i += step) {
            for (let plane = 0; plane < planes; plane++, bit += depth) {
                const value = (plane < colours ? shade : opacity)(samples[i + plane]);
                const justified = value << (16 - depth - (bit & 7));
                row[bit >> 3] |= justified >> 8;
                if (depth === 16)
                    row[(bit >> 3) + 1] = justified;
            }
        }
        filtered[0] = FILTER_UP;
        for (let x = 0; x < row.length; x++)
            filtered[1 + x] = row[x] - above[x];
        above = row;
        yield filtered;
    }
}

/** @param {import('./resolution.js').Resolution | undefined} resolution */
function resolutionChunks(resolution) {
    if (!resolution)
        return [];
    const sides = [resolution.across, resolution.down].map(Math.round);
    if (sides.some((side) => side < 1 || side > MAX_NUMBER))
        return [];
    return [chunk('pHYs', [...sides.flatMap(bigEndian), Number(resolution.perMetre)])];
}

/**
 * @param {import('./picture.js').Picture} picture
 * @param {import('./picture.js').Window} window
 * @param {1 | 8 | 16} depth
 * @param {import('./resolution.js').Resolution} [resolution]
 */
export async function writePng(picture, window, depth, resolution) {
    const rows = filteredRows(picture, window, depth);
    const raw = new ReadableStream({
        pull(controller) {
            const { value } = rows.next();
            return value ? controller.enqueue(value) : controller.close();
        },
    });
    const packed = await new Response(raw.pipeThrough(new CompressionStream('deflate'))).arrayBuffer();
    const type = (picture.colours === 3 ? HAS_COLOUR : 0) + (picture.opaque ? HAS_ALPHA : 0);
    return new Blob([
        SIGNATURE,
        chunk('IHDR', [...bigEndian(picture.width), ...bigEndian(picture.height), depth, type, 0, 0, 0]),
        ...resolutionChunks(resolution),
        chunk('IDAT', new Uint8Array(packed)),
        chunk('IEND', []),
    ], { type: 'image/png' });
}

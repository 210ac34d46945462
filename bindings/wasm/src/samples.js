// From libllim's rows to typed arrays.

/**
 * @typedef {Uint8Array | Uint16Array | Int8Array | Int16Array | Uint32Array | Int32Array
 *     | BigUint64Array | BigInt64Array | Float32Array | Float64Array} Samples
 */

/** In the order of llim_kind, and of llim_sample_type. */
export const KINDS = /** @type {const} */ (['gray', 'bilevel', 'gray-alpha', 'rgb', 'rgb-alpha', 'other']);
export const TYPES = /** @type {const} */ ([
    'unsigned', 'signed', 'uint32', 'int32', 'uint64', 'int64', 'float16', 'float32', 'float64']);

/**
 * @typedef {object} Header
 * @property {number} width
 * @property {number} height
 * @property {number} planes
 * @property {number} maxval The largest unsigned sample allowed, or 2^bits - 1 for signed ones.
 * @property {(typeof KINDS)[number]} kind
 * @property {(typeof TYPES)[number]} type
 */

/** @param {Header} header */
export function arrayTypeOf({ type, maxval }) {
    const isByte = maxval <= 0xff;
    return {
        unsigned: isByte ? Uint8Array : Uint16Array,
        signed: isByte ? Int8Array : Int16Array,
        uint32: Uint32Array,
        int32: Int32Array,
        uint64: BigUint64Array,
        int64: BigInt64Array,
        float16: Float32Array,
        float32: Float32Array,
        float64: Float64Array,
    }[type];
}

/**
 * @param {Uint8Array} to
 * @param {Uint8Array} rows
 * @param {number} width
 */
function unpackBits(to, rows, width) {
    const rowBytes = Math.ceil(width / 8);
    for (let start = 0, row = 0; start < to.length; start += width, row += rowBytes) {
        for (let x = 0; x < width; x++)
            to[start + x] = rows[row + (x >> 3)] >> (7 - (x & 7)) & 1;
    }
}

/**
 * Works on the bits, so that a NaN keeps its own.
 * @param {Uint32Array} to
 * @param {Uint16Array} halves
 */
function widenHalves(to, halves) {
    const FRACTION_BITS = 10, ONE = 1 << FRACTION_BITS, MAX_EXPONENT = 31;
    const WIDER_FRACTION_BITS = 23, WIDER_MAX_EXPONENT = 255, REBIAS = 127 - 15;
    for (let i = 0; i < to.length; i++) {
        let exponent = halves[i] >> FRACTION_BITS & MAX_EXPONENT, fraction = halves[i] % ONE;
        if (exponent === MAX_EXPONENT) {
            exponent = WIDER_MAX_EXPONENT;
        } else if (exponent > 0) {
            exponent += REBIAS;
        } else if (fraction > 0) {
            const shift = Math.clz32(fraction) - Math.clz32(ONE);
            exponent = REBIAS + 1 - shift;
            fraction = (fraction << shift) % ONE;
        }
        to[i] = halves[i] >> 15 << 31 | exponent << WIDER_FRACTION_BITS
            | fraction << (WIDER_FRACTION_BITS - FRACTION_BITS);
    }
}

/**
 * Fills `to`, a whole number of rows, from the module's memory.
 * @param {Samples} to
 * @param {Header} header
 * @param {ArrayBuffer} memory
 * @param {number} address
 */
export function copyRows(to, header, memory, address) {
    const bytes = new Uint8Array(to.buffer, to.byteOffset, to.byteLength);
    if (header.kind === 'bilevel')
        unpackBits(bytes, new Uint8Array(memory, address), header.width);
    else if (header.type === 'float16')
        widenHalves(new Uint32Array(to.buffer, to.byteOffset, to.length), new Uint16Array(memory, address));
    else
        bytes.set(new Uint8Array(memory, address, bytes.length));
}

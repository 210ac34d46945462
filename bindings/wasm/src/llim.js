// Decodes .llim files, in browsers and in Node.js. docs/browser.md is the manual.
import { LlimError } from './error.js';
import { Instance } from './instance.js';
import { arrayTypeOf, copyRows } from './samples.js';

export { LlimError };

/**
 * A file that is read as it is needed. `readAt` gives just the bytes that it is asked for.
 * @typedef {{size: number, readAt: (offset: number, size: number) => Uint8Array}} Reader
 * @typedef {ArrayBuffer | ArrayBufferView | Blob | Reader} Source
 * @typedef {{x: number, y: number, width: number, height: number}} Region
 */

/**
 * Rows that salvage has left as zeros. A count of 0 is damage to something else.
 * @typedef {{firstRow: number, count: number, cause: string}} Damage
 */

/**
 * @typedef {object} Contents
 * @property {import('./samples.js').Samples} samples In row order, with each pixel's planes together.
 * @property {[string, Uint8Array][]} metadata Keys and values. A key may repeat.
 * @property {Damage[]} damage
 * @typedef {import('./samples.js').Header & Contents} Image
 */

/** A file of a hundred bytes can claim terabytes. */
const DEFAULT_MAX_BYTES = 2 ** 31;

/**
 * @param {Source} source
 * @returns {Promise<Reader>}
 */
async function readerOf(source) {
    if (source instanceof Blob) {
        if (!('FileReaderSync' in globalThis)) // which only workers have
            return readerOf(await source.arrayBuffer());
        return {
            size: source.size,
            readAt: (offset, size) =>
                new Uint8Array(new FileReaderSync().readAsArrayBuffer(source.slice(offset, offset + size))),
        };
    }
    if (source instanceof ArrayBuffer)
        return readerOf(new Uint8Array(source));
    if (ArrayBuffer.isView(source)) {
        const bytes = new Uint8Array(source.buffer, source.byteOffset, source.byteLength);
        return { size: bytes.length, readAt: (offset, size) => bytes.subarray(offset, offset + size) };
    }
    if (typeof source?.readAt !== 'function' || !Number.isSafeInteger(source.size) || source.size < 0)
        throw new TypeError('the source must be bytes, a Blob, or have size and readAt');
    return source;
}

/**
 * @param {Region | undefined} region
 * @returns {number[]}
 */
function cropOf(region) {
    if (!region)
        return [0, 0, 0, 0];
    const crop = [region.x, region.y, region.width, region.height];
    if (!crop.every((side) => side === side >>> 0) || region.width === 0 || region.height === 0)
        throw new RangeError('a region needs whole numbers from 0 for x and y, and from 1 for its size');
    return crop;
}

/** An open file. It has an instance of the module to itself, and needs no closing. */
class Archive {
    #reader;
    #maxBytes;
    #instance = new Instance();

    /** With which the decoder was started. While they stay, it goes on from where it is. */
    #settings = '';

    /** @type {Image | undefined} */
    #image;
    #samplesFilled = 0;

    /** @type {Pick<Contents, 'metadata' | 'damage'>} */
    #notes = { metadata: [], damage: [] };

    /**
     * @param {Reader} reader
     * @param {number} maxBytes
     */
    constructor(reader, maxBytes) {
        this.#reader = reader;
        this.#maxBytes = maxBytes;
    }

    /**
     * @param {Source} source
     * @param {number} maxBytes
     */
    static async open(source, maxBytes) {
        const archive = new Archive(await readerOf(source), maxBytes);
        await archive.#instance.load({
            readAt: (offset, into) => archive.#readAt(offset, into),
            takeRows: (memory, address, count) => archive.#takeRows(memory, address, count),
            takeMetadata: (key, value) => archive.#notes.metadata.push([key, value]),
            takeDamage: (firstRow, count, cause) => archive.#notes.damage.push({ firstRow, count, cause }),
        });
        return archive;
    }

    /** How many images the file has. */
    count() {
        this.#start(false);
        const result = Number(this.#instance.exports.countImages());
        this.#instance.check(Math.max(-result, 0));
        return result;
    }

    /**
     * Decodes one image, counted from 0, and reads only what it needs.
     * @param {number} index
     * @param {{region?: Region, salvage?: boolean}} [options]
     */
    read(index = 0, { region, salvage = false } = {}) {
        this.#start(salvage, region);
        const isIndex = Number.isSafeInteger(index) && index >= 0;
        if (!isIndex || !this.#instance.check(this.#instance.exports.seekImage(BigInt(index))))
            throw new RangeError(`the file has no image ${index}`);
        return this.#readImage(this.#maxBytes);
    }

    /** Decodes every image, and checks the file to its end. */
    readAll() {
        this.#settings = '';
        this.#start(false);
        const images = [];
        for (let room = this.#maxBytes; this.#instance.check(this.#instance.exports.nextImage());) {
            const image = this.#readImage(room);
            room -= image.samples.byteLength;
            images.push(image);
        }
        return images;
    }

    /**
     * @param {boolean} salvage
     * @param {Region} [region]
     */
    #start(salvage, region) {
        const crop = cropOf(region), settings = String([salvage, ...crop]);
        this.#notes = { metadata: [], damage: [] };
        if (settings !== this.#settings)
            this.#instance.check(this.#instance.exports.start(BigInt(this.#reader.size), salvage, ...crop));
        this.#settings = settings;
    }

    /**
     * @param {number} maxBytes
     * @returns {Image}
     */
    #readImage(maxBytes) {
        const header = this.#instance.header(), ArrayType = arrayTypeOf(header);
        const length = header.width * header.height * header.planes;
        if (!(length * ArrayType.BYTES_PER_ELEMENT <= maxBytes)) {
            throw new LlimError('limit', `an image of ${header.width} by ${header.height} pixels passes `
                + `the limit of ${this.#maxBytes} bytes`);
        }
        try {
            this.#image = { ...header, samples: allocate(ArrayType, length), ...this.#notes };
            this.#samplesFilled = 0;
            this.#instance.check(this.#instance.exports.readRows());
            return this.#image;
        } finally {
            this.#image = undefined;
            this.#notes = { metadata: [], damage: [] };
        }
    }

    /**
     * @param {number} offset
     * @param {Uint8Array} into
     */
    #readAt(offset, into) {
        const bytes = this.#reader.readAt(offset, into.length);
        if (bytes.length !== into.length)
            throw new LlimError('truncated', 'the file changed in size while it was read');
        into.set(bytes);
    }

    /**
     * @param {ArrayBuffer} memory
     * @param {number} address
     * @param {number} count
     */
    #takeRows(memory, address, count) {
        const image = /** @type {Image} */ (this.#image), start = this.#samplesFilled;
        this.#samplesFilled += count * image.width * image.planes;
        copyRows(image.samples.subarray(start, this.#samplesFilled), image, memory, address);
    }
}

/**
 * @param {ReturnType<typeof arrayTypeOf>} ArrayType
 * @param {number} length
 */
function allocate(ArrayType, length) {
    try {
        return new ArrayType(length);
    } catch {
        throw new LlimError('memory', `out of memory for ${length} samples`);
    }
}

/**
 * Opens a file, whose images can then be read in any order.
 * @param {Source} source
 * @param {{maxBytes?: number}} [options] The limit is on the samples that one call returns.
 */
export function open(source, { maxBytes = DEFAULT_MAX_BYTES } = {}) {
    return Archive.open(source, maxBytes);
}

/**
 * Decodes every image of a file.
 * @param {Source} source
 * @param {{maxBytes?: number}} [options]
 */
export async function decode(source, options) {
    return (await open(source, options)).readAll();
}

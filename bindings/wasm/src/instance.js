// One instance of the WebAssembly module, which module.c describes.
import binary from 'llim.wasm';
import { LlimError, codeOf } from './error.js';
import { KINDS, TYPES } from './samples.js';

/**
 * @typedef {object} Exports
 * @property {WebAssembly.Memory} memory
 * @property {() => void} _initialize
 * @property {(size: bigint, salvage: boolean, ...crop: number[]) => number} start
 * @property {() => bigint} countImages
 * @property {() => number} nextImage
 * @property {(index: bigint) => number} seekImage
 * @property {() => number} image
 * @property {() => number} sampleType
 * @property {() => number} readRows
 * @property {() => number} message
 */

/**
 * @typedef {object} Callbacks
 * @property {(offset: number, into: Uint8Array) => void} readAt
 * @property {(memory: ArrayBuffer, address: number, count: number) => void} takeRows
 * @property {(key: string, value: Uint8Array) => void} takeMetadata
 * @property {(firstRow: number, count: number, cause: string) => void} takeDamage
 */

const WASI_NO_SYSTEM_CALL = 52;

/** @type {Promise<WebAssembly.Module> | undefined} */
let compiled;

function compile() {
    compiled ??= WebAssembly.compile(binary).catch((error) => {
        throw new LlimError('unsupported', `llim needs WebAssembly with SIMD: ${error.message}`);
    });
    return compiled;
}

export class Instance {
    /** @type {Exports} */
    exports = /** @type {never} */ (undefined);

    /**
     * What a callback threw. It must not unwind through the module, which would leave it in disarray.
     * @type {unknown[]}
     */
    #thrown = [];

    /** @param {Callbacks} callbacks */
    async load(callbacks) {
        const { exports } = await WebAssembly.instantiate(await compile(), {
            host: this.#host(callbacks),
            wasi_snapshot_preview1: this.#system(),
        });
        this.exports = /** @type {Exports} */ (exports);
        this.exports._initialize();
    }

    /**
     * Returns whether there is an image, which only the end of the file denies, or throws.
     * @param {number} status
     */
    check(status) {
        if (this.#thrown.length > 0)
            throw this.#thrown.splice(0)[0];
        const code = codeOf(status);
        if (code !== 'ok' && code !== 'end')
            throw new LlimError(code, this.#text(this.exports.message()));
        return code === 'ok';
    }

    /** @returns {import('./samples.js').Header} of the current image */
    header() {
        const { memory, image, sampleType } = this.exports;
        const [width, height, planes, maxval, kind] = new Uint32Array(memory.buffer, image());
        return { width, height, planes, maxval, kind: KINDS[kind], type: TYPES[sampleType()] };
    }

    /**
     * Addresses arrive as signed numbers.
     * @param {number} address
     * @param {number} [size]
     */
    #bytes(address, size) {
        return new Uint8Array(this.exports.memory.buffer, address >>> 0, size);
    }

    /** @param {number} address */
    #text(address) {
        const bytes = this.#bytes(address);
        return String.fromCharCode(...bytes.subarray(0, bytes.indexOf(0)));
    }

    /**
     * @param {Callbacks} callbacks
     * @returns {Record<string, (context: number, ...rest: any[]) => boolean>}
     */
    #host(callbacks) {
        const succeeds = (/** @type {() => void} */ work) => {
            try {
                work();
                return true;
            } catch (error) {
                this.#thrown.push(error);
                return false;
            }
        };
        return {
            readAt: (_, offset, data, size) =>
                succeeds(() => callbacks.readAt(Number(offset), this.#bytes(data, size))),
            takeRows: (_, rows, count) =>
                succeeds(() => callbacks.takeRows(this.exports.memory.buffer, rows >>> 0, count)),
            takeMetadata: (_, key, data, size) =>
                succeeds(() => callbacks.takeMetadata(this.#text(key), this.#bytes(data, size).slice())),
            takeDamage: (_, firstRow, count, cause) =>
                succeeds(() => callbacks.takeDamage(firstRow, count, this.#text(cause))),
        };
    }

    /** The C library links these. It only ever asks for the environment, which is empty. */
    #system() {
        const refuse = () => WASI_NO_SYSTEM_CALL;
        return {
            environ_sizes_get: (/** @type {number} */ count, /** @type {number} */ size) => {
                this.#bytes(count, 4).fill(0);
                this.#bytes(size, 4).fill(0);
                return 0;
            },
            environ_get: () => 0,
            fd_close: refuse,
            fd_seek: refuse,
            fd_write: refuse,
            proc_exit: refuse,
        };
    }
}

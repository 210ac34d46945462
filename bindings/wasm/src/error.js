/** The values of llim_status, as include/llim.h numbers them. */
const CODES = /** @type {const} */ ([
    'ok', 'end', 'argument', 'memory', 'limit', 'method', 'sample', 'callback', 'foreign', 'truncated',
    'damaged', 'too-new']);

/** @typedef {(typeof CODES)[number] | 'unsupported'} ErrorCode */

/** @param {number} status */
export function codeOf(status) {
    return CODES[status];
}

/** Why a file could not be decoded. */
export class LlimError extends Error {
    /**
     * @param {ErrorCode} code
     * @param {string} message
     */
    constructor(code, message) {
        super(message);
        this.name = 'LlimError';
        this.code = code;
    }
}

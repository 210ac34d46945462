// Decodes for the viewer, off the page's thread.
import { LlimError, open } from '../llim.js';

/**
 * @typedef {object} Page
 * @property {number} index
 * @property {number} [count] of the file's images, unless damage hides it
 * @property {import('../llim.js').Image} [image] or what survives of it
 * @property {string} [problem]
 */

/** @type {Awaited<ReturnType<typeof open>> | undefined} */
let archive;

/** @type {Pick<Page, 'count' | 'problem'>} */
let ofFile = {};

/** @param {unknown} error */
function messageOf(error) {
    return error instanceof Error ? error.message : String(error);
}

/** @param {NonNullable<typeof archive>} archive */
function survey(archive) {
    try {
        return { count: archive.count() };
    } catch (error) {
        return { problem: messageOf(error) };
    }
}

/**
 * @param {NonNullable<typeof archive>} archive
 * @param {number} index
 * @returns {Pick<Page, 'image' | 'problem'>}
 */
function readOrSalvage(archive, index) {
    try {
        return { image: archive.read(index) };
    } catch (error) {
        const problem = messageOf(error);
        if (!(error instanceof LlimError && (error.code === 'damaged' || error.code === 'truncated')))
            return { problem };
        try {
            return { image: archive.read(index, { salvage: true }), problem };
        } catch {
            return { problem };
        }
    }
}

/**
 * @param {File} file
 * @param {number} index
 * @returns {Promise<Page>}
 */
async function readPage(file, index) {
    if (!archive) {
        archive = await open(file);
        ofFile = survey(archive);
    }
    if (ofFile.count === 0)
        return { index, count: 0, problem: 'the archive has no image; img-decode gives its file back' };
    return { index, ...ofFile, ...readOrSalvage(archive, index) };
}

// A worker serves one file, and one request at a time.
self.onmessage = async ({ data: { file, index } }) => {
    /** @type {Page} */
    const page = await readPage(file, index).catch((error) => ({ index, problem: messageOf(error) }));
    self.postMessage(page, { transfer: page.image ? [page.image.samples.buffer] : [] });
};

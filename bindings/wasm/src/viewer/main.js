// Ties the controls of viewer.html to the file and the view.
import { describeImage, describePixel, describeProblem, describeSample } from './captions.js';
import { followGestures } from './gestures.js';
import { Pages } from './pages.js';
import { fullWindow, initialWindow, pictureOf, usedWindow } from './picture.js';
import { writePng } from './png.js';
import { resolutionOf } from './resolution.js';
import { View } from './view.js';

/**
 * @typedef {import('../llim.js').Image} Image
 * @typedef {import('./picture.js').Window} Window
 * @typedef {{index: number, image: Image, picture: import('./picture.js').Picture, window: Window}} Shown
 */

const element = (/** @type {string} */ id) => /** @type {HTMLElement} */ (document.getElementById(id));
const input = (/** @type {string} */ id) => /** @type {HTMLInputElement} */ (element(id));

const canvas = /** @type {HTMLCanvasElement} */ (element('view'));
const view = new View(canvas, () => {
    element('zoom').textContent = shown ? `${Number((100 * view.zoom).toPrecision(view.zoom < 10 ? 3 : 5))}%` : '';
    showPixel();
});

/** @type {Pages | undefined} */
let pages;

/** @type {Shown | undefined} */
let shown;

/** Unknown in some damaged files, where the user may look for more. */
let pageCount = Infinity;

/** A window that the user has set holds for the next images that are of the same sort. */
let keepsWindow = false;

let pointer = { x: -1, y: -1 };

// ---- Files and pages ----

/** @param {File | undefined} file */
function openFile(file) {
    if (!file)
        return;
    pages?.close();
    pages = new Pages(file, showPage);
    showPage({ index: 0, count: 1 });
    document.title = `${file.name} – llim`;
    element('name').textContent = file.name;
    element('hint').hidden = true;
    goToPage(0);
}

/** @param {number} index */
function goToPage(index) {
    if (!pages)
        return;
    const wanted = Number.isSafeInteger(index) ? Math.min(Math.max(index, 0), pageCount - 1) : pages.wanted;
    input('page').value = String(wanted + 1);
    if (wanted < 0 || (wanted === shown?.index && wanted === pages.wanted))
        return;
    document.body.ariaBusy = 'true';
    pages.request(wanted);
}

/** @param {import('./worker.js').Page} page */
function showPage(page) {
    const { index, count, image } = page;
    pageCount = count ?? (image || index > 0 ? Infinity : 1);
    document.body.ariaBusy = String(index !== pages?.wanted);
    element('pages').hidden = pageCount <= 1;
    element('count').textContent = `of ${count ?? '?'}`;
    input('previous').disabled = index === 0;
    input('next').disabled = index === pageCount - 1;
    element('problem').textContent = describeProblem(page);
    element('facts').textContent = image ? describeImage(image) : '';
    element('note').textContent = '';
    input('tools').disabled = !image;
    element('planes').hidden = image?.kind !== 'other' || image.planes === 1;
    element('window').hidden = !image || image.kind === 'bilevel';
    if (image) {
        showImage(image, index);
    } else {
        shown = undefined;
        view.setPicture(undefined);
    }
}

/**
 * @param {Image} image
 * @param {number} index
 */
function showImage(image, index) {
    const last = shown, lastPlane = image.kind === 'other' ? image.planes : 1;
    const plane = Math.min(Math.max(Math.trunc(input('plane').valueAsNumber) || 1, 1), lastPlane);
    Object.assign(input('plane'), { value: plane, max: lastPlane });
    const picture = pictureOf(image, plane - 1), resolution = resolutionOf(image);
    keepsWindow &&= last?.image.kind === image.kind && last.image.type === image.type
        && last.image.maxval === image.maxval;
    shown = { index, image, picture, window: last && keepsWindow ? last.window : initialWindow(image, picture) };
    view.setPicture(picture, resolution && resolution.across / resolution.down);
    showWindow(shown);
}

// ---- Values ----

/** @param {Shown} shown */
function showWindow({ image, window }) {
    input('low').value = describeSample(image, window.low);
    input('high').value = describeSample(image, window.high);
    view.setWindow(window);
}

/** @param {(shown: Shown) => Window | undefined} choose */
function setWindow(choose) {
    if (!shown)
        return;
    const window = choose(shown);
    if (window && Number.isFinite(window.low) && Number.isFinite(window.high)) {
        shown.window = window;
        keepsWindow = true;
    }
    showWindow(shown);
}

function showPixel() {
    const pixel = view.pixelAt(pointer);
    element('pixel').textContent = shown && pixel ? describePixel(shown.image, pixel) : '';
}

// ---- Saving ----

async function savePng() {
    if (!pages || !shown)
        return;
    const { index, image, picture, window } = shown;
    const depth = image.kind === 'bilevel' ? 1 : image.maxval <= 0xff ? 8 : 16;
    const name = pages.file.name.replace(/(\.\w{2,4})?\.llim$/, '') + (pageCount > 1 ? `-${index + 1}` : '') + '.png';
    const url = URL.createObjectURL(await writePng(picture, window, depth, resolutionOf(image)));
    Object.assign(document.createElement('a'), { href: url, download: name }).click();
    setTimeout(() => URL.revokeObjectURL(url), 60_000); // some browsers read it only after a question
    const isExact = depth === 1 || (image.type === 'unsigned' && window.low === 0 && window.high === 2 ** depth - 1);
    element('note').textContent = isExact ? `Saved ${name}.`
        : `Saved ${name} as shown, not with the stored values. img-decode gives those.`;
}

// ---- Controls ----

/** @type {Record<string, () => void>} */
const ACTIONS = {
    'open': () => input('file').click(),
    'previous': () => goToPage((pages?.wanted ?? 0) - 1),
    'next': () => goToPage((pages?.wanted ?? 0) + 1),
    'zoom-out': () => view.zoomTo(2 ** (Math.ceil(Math.log2(view.zoom)) - 1)),
    'zoom-in': () => view.zoomTo(2 ** (Math.floor(Math.log2(view.zoom)) + 1)),
    'fit': () => view.fit(),
    'actual': () => view.zoomTo(1),
    'used': () => setWindow(({ picture }) => usedWindow(picture)),
    'full': () => setWindow(({ image }) => fullWindow(image)),
    'save': () => savePng().catch((error) => {
        element('problem').textContent = `The PNG could not be made: ${error.message}.`;
    }),
};

/** @type {Record<string, string>} */
const KEYS = {
    'ArrowLeft': 'previous', 'PageUp': 'previous', 'ArrowRight': 'next', 'PageDown': 'next',
    '-': 'zoom-out', '+': 'zoom-in', '=': 'zoom-in', '0': 'fit', '1': 'actual',
};

for (const [id, action] of Object.entries(ACTIONS))
    element(id).addEventListener('click', action);
addEventListener('keydown', (event) => {
    const isForPage = event.target instanceof HTMLInputElement || event.ctrlKey || event.metaKey || event.altKey;
    if (!isForPage && event.key in KEYS)
        ACTIONS[KEYS[event.key]]();
});
input('file').addEventListener('change', () => {
    openFile(input('file').files?.[0]);
    input('file').value = ''; // so that the same file can be opened again
});
addEventListener('dragover', (event) => event.preventDefault());
addEventListener('drop', (event) => {
    event.preventDefault();
    openFile(event.dataTransfer?.files[0]);
});
input('page').addEventListener('change', () => goToPage(input('page').valueAsNumber - 1));
input('plane').addEventListener('change', () => shown && showImage(shown.image, shown.index));
for (const id of ['low', 'high']) {
    input(id).addEventListener('change',
        () => setWindow(() => ({ low: input('low').valueAsNumber, high: input('high').valueAsNumber })));
}
followGestures(canvas, view, (point) => {
    pointer = point;
    showPixel();
});
element('hint').textContent = 'Drop a .llim file here. It is decoded on this computer, and sent nowhere.';

// The module and the viewer in Chromium. The viewer is opened as a file, with no server.
import assert from 'node:assert/strict';
import { createHash } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { after, test } from 'node:test';
import { pathToFileURL } from 'node:url';
import { chromium } from 'playwright-core';
import {
    BUILD, SOURCE, encode, flipByte, goldenFiles, readNetpbm, run, scratch, testImage, tiffOf,
} from './support.js';

const WASM = join(SOURCE, 'bindings/wasm');

const browser = await chromium.launch({
    executablePath: process.env.CHROMIUM ?? String(run('which', ['chromium'])).trim(),
    args: ['--disable-gpu', '--disable-quic', '--disable-background-networking', '--disable-component-update'],
});
after(() => browser.close());

// ---- The module ----

/** Each image's header, and its samples' bytes. */
async function decodeInBrowser(files) {
    const page = await browser.newPage(), results = [];
    await page.evaluate(async (source) => {
        window.llim = await import(URL.createObjectURL(new Blob([source], { type: 'text/javascript' })));
    }, readFileSync(join(WASM, 'dist/llim.js'), 'utf8'));
    for (const file of files) {
        const images = await page.evaluate(async (bytes) => (await window.llim.decode(bytes)).map(
            ({ samples, ...header }) => ({ ...header, bytes: new Uint8Array(samples.buffer) })),
        new Uint8Array(readFileSync(file)));
        results.push([file, images]);
    }
    await page.close();
    assert.ok(results.length > 0);
    return results;
}

test('every golden file gives its original', async () => {
    const summary = ({ width, height, planes, maxval, bytes, samples }) =>
        [width, height, planes, maxval, createHash('sha256').update(bytes ?? samples).digest('hex')];
    for (const [file, images] of await decodeInBrowser(goldenFiles('golden'))) {
        // One ends with other bytes, which Netpbm refuses.
        const stream = readFileSync(join(dirname(file), 'original.pnm'), 'latin1').replace(/trailing.*$/s, '');
        const originals = readNetpbm(Buffer.from(stream, 'latin1'));
        assert.deepEqual(images.map(summary), originals.map(summary), file);
    }
});

/** Undoes the widening of float16. */
function narrowFloats(bytes) {
    const copy = Uint8Array.from(bytes).buffer, floats = new Float32Array(copy);
    return new Uint8Array(Uint16Array.from(new Uint32Array(copy), (bits, i) => {
        const size = Math.abs(floats[i]), fraction = bits >> 13 & 0x3ff;
        return bits >>> 31 << 15 | (!Number.isFinite(size) ? 0x7c00 | fraction
            : size < 2 ** -14 ? size * 2 ** 24 : (bits >> 23 & 0xff) - 112 << 10 | fraction);
    }).buffer);
}

test('the golden files of groups and sample types give their samples', async () => {
    for (const [file, images] of await decodeInBrowser(['golden-types', 'golden-groups'].flatMap(goldenFiles))) {
        let hash = 1n; // as tests/programs/digest.c has it
        for (const { type, bytes } of images) {
            for (const byte of type === 'float16' ? narrowFloats(bytes) : bytes)
                hash = BigInt.asUintN(64, (hash ^ BigInt(byte)) * 0x100000001b3n);
        }
        assert.equal(hash, BigInt(`0x${readFileSync(join(dirname(file), 'samples.hash'), 'utf8')}`), file);
    }
});

// ---- The viewer ----

const text = (page, id) => page.locator(`#${id}`).textContent();

async function settle(page) {
    await page.locator('body[aria-busy="false"]').waitFor();
    await page.evaluate(() => new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done))));
}

async function drop(page, name, bytes) {
    await page.evaluate(([name, bytes]) => {
        const dataTransfer = new DataTransfer();
        dataTransfer.items.add(new File([bytes], name));
        document.querySelector('main').dispatchEvent(new DragEvent('drop', { dataTransfer, bubbles: true }));
    }, [name, new Uint8Array(bytes)]);
    await settle(page);
}

async function press(page, name) {
    await page.getByRole('button', { name, exact: true }).click();
    await settle(page);
}

async function enter(page, label, value) {
    await page.getByLabel(label, { exact: true }).fill(String(value));
    await page.getByLabel(label, { exact: true }).blur();
    await settle(page);
}

/** Moves to that far from the canvas's centre, and gives the caption and the colour that is drawn there. */
async function point(page, right, down) {
    const box = await page.locator('canvas').boundingBox();
    const x = Math.floor(box.width / 2) + right, y = Math.floor(box.height / 2) + down;
    await page.mouse.move(box.x + x + 0.5, box.y + y + 0.5);
    const colour = await page.locator('canvas').evaluate(
        (canvas, [x, y]) => [...canvas.getContext('2d').getImageData(x, y, 1, 1).data], [x, y]);
    const [, column, row, value] = (await text(page, 'pixel')).match(/^x (\d+), y (\d+): (.*)/) ?? [];
    return { x: Number(column), y: Number(row), value, colour };
}

async function save(page) {
    const [download] = await Promise.all([page.waitForEvent('download'), press(page, 'Save PNG')]);
    return { name: download.suggestedFilename(), png: readFileSync(await download.path()) };
}

const readPng = (png, ...options) => readNetpbm(run('pngtopam', options, png));

/** Fails on any error in the page, and on any request that it makes. */
function testViewer(name, body, file = 'dist/viewer.html') {
    test(`the viewer ${name}`, async () => {
        const page = await browser.newPage({ viewport: { width: 1000, height: 640 } }), faults = [];
        page.on('pageerror', (error) => faults.push(error));
        page.on('console', (message) => message.type() === 'error' && faults.push(message.text()));
        page.on('request', (request) => /^(file|blob):/.test(request.url()) || faults.push(request.url()));
        await page.goto(String(pathToFileURL(join(WASM, file))));
        await body(page);
        await page.screenshot({ path: join(BUILD, 'wasm/screenshots', `${name.replace(/\W+/g, '-')}.png`) });
        await page.close();
        assert.deepEqual(faults, []);
    });
}

testViewer('asks for a file', async (page) => {
    assert.match(await text(page, 'hint'), /^Drop a .llim file/);
    assert.ok(await page.getByRole('button', { name: 'Save PNG' }).isDisabled());
});

testViewer('opens a chosen file, also from the source tree', async (page) => {
    writeFileSync(scratch('a.llim'), encode(testImage('screen.pgm')));
    const [chooser] = await Promise.all([page.waitForEvent('filechooser'), page.click('#open')]);
    await chooser.setFiles(scratch('a.llim'));
    await settle(page);
    assert.deepEqual(readPng((await save(page)).png), readNetpbm(testImage('screen.pgm')));
}, 'viewer.html');

testViewer('shows every golden file', async (page) => {
    for (const file of ['golden', 'golden-types', 'golden-groups', 'golden-originals'].flatMap(goldenFiles)) {
        await drop(page, 'golden.llim', readFileSync(file));
        const { images } = JSON.parse(run('img-info', ['--json', file]));
        assert.match(await text(page, 'problem'), images.length > 0 ? /^$/ : /has no image/, file);
        if (images.length > 0)
            assert.match(await text(page, 'facts'), RegExp(`^${images[0].width} × ${images[0].height}, `), file);
    }
});

testViewer('zooms and pans, and gives the values that it draws', async (page) => {
    const [{ width, samples }] = readNetpbm(testImage('color.ppm'));
    const check = async (right, down) => {
        const pixel = await point(page, right, down), start = 3 * (pixel.y * width + pixel.x);
        assert.equal(pixel.value, samples.subarray(start, start + 3).join(', '));
        assert.equal(pixel.colour.join(', '), `${pixel.value}, 255`);
        return pixel;
    };
    await drop(page, 'color.ppm.llim', encode(testImage('color.ppm')));
    await press(page, '1:1');
    assert.equal((await check(7, 3)).x - (await check(0, 3)).x, 7);
    for (let i = 0; i < 5; i++)
        await press(page, 'Zoom in');
    assert.equal(await text(page, 'zoom'), '3200%');
    const before = await check(0, 0);
    await page.mouse.down();
    await point(page, -96, 64);
    await page.mouse.up();
    await settle(page);
    const dragged = await check(0, 0);
    assert.deepEqual([dragged.x, dragged.y], [before.x + 3, before.y - 2]);
    const pivot = await check(200, 100);
    await page.mouse.wheel(0, -300);
    await page.getByText('6400%').waitFor();
    assert.deepEqual(await check(200, 100), pivot);
});

testViewer('averages a large page to fit', async (page) => {
    await drop(page, 'gray.pbm.llim', encode(run('pbmmake', ['-gray', '40000', '600'])));
    assert.equal(await text(page, 'zoom'), '2.5%');
    assert.ok(Math.abs((await point(page, 11, 0)).colour[0] - 127.5) < 1);
});

testViewer('steps through pages, and saves each as it is', async (page) => {
    const names = ['terrain.pgm', 'text.pbm', 'color.ppm'];
    await drop(page, 'three.pnm.llim', encode(Buffer.concat(names.map(testImage))));
    assert.equal(await text(page, 'count'), 'of 3');
    for (const [index, name] of names.entries()) {
        const saved = await save(page);
        assert.equal(saved.name, `three-${index + 1}.png`);
        assert.deepEqual(readPng(saved.png), readNetpbm(testImage(name)));
        await page.keyboard.press('ArrowRight');
        await settle(page);
    }
    assert.ok(await page.getByRole('button', { name: 'Next page' }).isDisabled());
    await enter(page, 'Page', 2);
    assert.match(await text(page, 'facts'), /bilevel/);
});

testViewer('sets the window of a deep stack', async (page) => {
    await drop(page, 'ct.llim', encode(tiffOf('(np.arange(2 * 40 * 50) - 1000).astype("i2").reshape(2, 40, 50)')));
    const window = () => Promise.all(['Black', 'White'].map((label) => page.getByLabel(label).inputValue()));
    assert.deepEqual(await window(), ['-1000', '999']);
    await enter(page, 'Black', -100);
    await enter(page, 'White', 155);
    const { value, colour } = await point(page, 0, 0);
    assert.equal(colour[0], Number(value) + 100);
    const [{ samples }] = readPng((await save(page)).png);
    assert.deepEqual([900, 901, 1154, 1999].map((i) => samples[i]), [0, 257, 254 * 257, 65535]);
    assert.match(await text(page, 'note'), /not with the stored values/);
    await press(page, 'Next page');
    assert.deepEqual(await window(), ['-100', '155']);
    await press(page, 'Auto');
    assert.deepEqual(await window(), ['1000', '2999']);
});

testViewer('saves 16 bits with alpha exactly', async (page) => {
    const tiff = tiffOf('(np.arange(20 * 30 * 2) * 4099).astype("u2").reshape(20, 30, 2)',
        'photometric="minisblack", planarconfig="contig", extrasamples=["unassalpha"]');
    await drop(page, 'alpha.tif.llim', encode(tiff));
    await press(page, 'Full range');
    const [{ samples }] = readPng((await save(page)).png, '-alphapam');
    assert.deepEqual(samples, Uint16Array.from({ length: 1200 }, (_, i) => i * 4099));
    assert.equal(await text(page, 'note'), 'Saved alpha.png.');
});

testViewer('gives wide values exactly, and any plane', async (page) => {
    await drop(page, 'big.llim', encode(tiffOf('np.full((2, 2), 2 ** 64 - 1, "u8")')));
    assert.equal((await point(page, 0, 0)).value, '18446744073709551615');
    await drop(page, 'bands.llim', encode(tiffOf(
        'np.array([[[0.1, 1, 0, 0, 7], [np.nan, 2, 0, 0, 5], [np.inf, 3, 0, 0, -1]]], "f4")',
        'photometric="minisblack", planarconfig="contig"')));
    assert.equal((await point(page, -128, 0)).value, '0.1, 1, 0, 0, 7');
    assert.deepEqual((await point(page, 0, 0)).colour, [0, 0, 0, 255]);
    await enter(page, 'Plane', 5);
    assert.deepEqual((await point(page, 0, 0)).colour, [191, 191, 191, 255]);
});

testViewer('gives a fax its shape', async (page) => {
    const fax = run('pnmtotiff', ['-g3', '-xresolution=204', '-yresolution=102'], testImage('text.pbm'));
    await drop(page, 'fax.tif.llim', encode(fax));
    await press(page, '1:1');
    assert.equal((await point(page, 0, 20)).y - (await point(page, 0, 0)).y, 10);
    writeFileSync(scratch('fax.png'), (await save(page)).png);
    assert.equal(String(run('exiftool', ['-s3', '-PixelsPerUnit?', 'fax.png'])), '8031\n4016\n');
});

testViewer('names the cause of a failure', async (page) => {
    const file = encode(testImage('terrain.pgm'));
    await drop(page, 'good.llim', file);
    await drop(page, 'empty.llim', []);
    assert.match(await text(page, 'problem'), /empty/);
    await drop(page, 'cut.llim', file.subarray(0, 500));
    assert.match(await text(page, 'problem'), /truncated/i);
    await drop(page, '<b>other</b>.llim', testImage('terrain.pgm'));
    assert.match(await text(page, 'problem'), /not a .llim file/i);
    assert.equal(await text(page, 'name'), '<b>other</b>.llim');
    assert.deepEqual((await point(page, 0, 0)).colour, [0, 0, 0, 0]);
});

testViewer('shows what survives of a damaged file', async (page) => {
    const file = encode(run('pnmtile', ['1500', '3000'], testImage('terrain.pgm')));
    await drop(page, 'damaged.llim', flipByte(file, 2000));
    assert.match(await text(page, 'problem'), /checksum.* \d+ of this image's 3000 rows are lost/);
    assert.equal((await point(page, 0, -230)).value, 'lost');
    assert.match((await point(page, 0, 230)).value, /^\d+$/);
});

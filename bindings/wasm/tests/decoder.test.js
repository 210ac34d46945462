// The module in Node.js, against the native encoder, Netpbm and NumPy.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { LlimError, decode, open } from '../dist/llim.js';
import {
    BUILD, SOURCE, encode, essentials, flipByte, goldenFiles, readNetpbm, run, testImage, tiffOf,
} from './support.js';

const terrain = testImage('terrain.pgm');
const tall = run('pnmtile', ['1500', '3000'], terrain);
const stack = Buffer.concat(['terrain.pgm', 'text.pbm', 'color.ppm', 'deep.pgm'].map(testImage));

function seeded(state) {
    return (count) => {
        state = Math.imul(state, 1664525) + 1013904223 >>> 0;
        return Math.floor(state / 2 ** 32 * count);
    };
}

/** A slope with flat runs and noise, which reaches most of a model's contexts. */
function randomImage(random, depth) {
    const width = 1 + random(150), height = 1 + random(70), maxval = 2 ** depth - 1, noise = 2 ** random(depth + 1);
    const samples = Array.from({ length: width * height },
        (_, i) => i % 41 < 9 ? maxval : (i % width + 3 * Math.floor(i / width) + random(noise)) & maxval);
    return Buffer.from(`P2 ${width} ${height} ${maxval}\n${samples.join(' ')}\n`);
}

test('all of libllim gives the same samples and bytes as the native build', () => {
    const files = ['golden', 'golden-types', 'golden-groups'].flatMap(goldenFiles);
    // Node.js's WASI can start a garbage collection inside a fast call, which corrupts its heap.
    const runner = ['--no-turbo-fast-api-calls', join(SOURCE, 'bindings/wasm/tests/run-wasi.js'),
        join(BUILD, 'wasm/digest.wasm')];
    assert.ok(files.length > 0);
    assert.equal(String(run('node', [...runner, ...files])), String(run(join(BUILD, 'tests/digest'), files)));
});

test('every method and level decodes, at random sizes and every depth', async () => {
    const random = seeded(1), { methods } = JSON.parse(run('img-info', ['--json', '--list-methods']));
    const gray = Buffer.concat(Array.from({ length: 16 }, (_, i) => randomImage(random, i + 1)));
    const bilevel = run('pgmtopbm', ['-threshold'], gray);
    const cases = [...methods.map(({ name, bilevel_only }) => [bilevel_only ? bilevel : gray, '-m', name]),
        ...['--fast', '-5', '--best'].map((level) => [Buffer.concat([gray, bilevel]), level])];
    for (const [images, ...options] of cases)
        assert.deepEqual((await decode(encode(images, ...options))).map(essentials), readNetpbm(images), `${options}`);
});

test('each sample type has its typed array', async () => {
    const types = {
        int8: ['signed', Int8Array], int16: ['signed', Int16Array], uint32: ['uint32', Uint32Array],
        int32: ['int32', Int32Array], uint64: ['uint64', BigUint64Array], int64: ['int64', BigInt64Array],
        float32: ['float32', Float32Array], float64: ['float64', Float64Array],
    };
    const bytes = Uint8Array.from({ length: 240 }, (_, i) => i * 37);
    for (const [dtype, [type, ArrayType]] of Object.entries(types)) {
        const tiff = tiffOf(`(np.arange(240) * 37).astype("u1").view("${dtype}").reshape(5, -1)`);
        const [image] = await decode(encode(tiff));
        assert.equal(image.type, type);
        assert.deepEqual(image.samples, new ArrayType(bytes.buffer));
    }
});

test('every float16 is widened as NumPy does it', async () => {
    const halves = 'np.arange(65536).astype("u2").view("f2").reshape(256, 256)';
    const [narrow] = await decode(encode(tiffOf(halves)));
    const [wide] = await decode(encode(tiffOf(`${halves}.astype("f4")`)));
    assert.equal(narrow.type, 'float16');
    assert.deepEqual([...narrow.samples], [...wide.samples]);
});

test('images are read in any order, with their metadata', async () => {
    const archive = await open(encode(stack)), expected = readNetpbm(stack);
    assert.equal(archive.count(), 4);
    for (const index of [2, 3, 0, 0, 1])
        assert.deepEqual(essentials(archive.read(index)), expected[index]);
    assert.deepEqual([0, 1, 2].map((index) => archive.read(index).kind), ['gray', 'bilevel', 'rgb']);
    for (const index of [4, -1, 0.5])
        assert.throws(() => archive.read(index), RangeError);
    assert.equal(archive.readAll().length, 4);

    const [{ metadata }] = await decode(encode('P5 #note\n1 1 9\n\x07'));
    assert.deepEqual(metadata.map(([key, value]) => [key, `${Buffer.from(value)}`]),
        [['pnm.head', 'P5 #note\n1 1 9\n']]);
});

test('a region reads little of a file', async () => {
    const file = encode(tall);
    let bytesRead = 0;
    const readAt = (offset, size) => (bytesRead += size, file.subarray(offset, offset + size));
    const archive = await open({ size: file.length, readAt });
    const image = archive.read(0, { region: { x: 5, y: 2900, width: 70, height: 9 } });
    assert.deepEqual([essentials(image)], readNetpbm(run('pamcut', ['5', '2900', '70', '9'], tall)));
    assert.ok(bytesRead < file.length / 2);
    assert.throws(() => archive.read(0, { region: { x: 1500, y: 0, width: 1, height: 1 } }), { code: 'argument' });
    for (const width of [0, -1, 2 ** 32 + 1])
        assert.throws(() => archive.read(0, { region: { x: 0, y: 0, width, height: 1 } }), RangeError);
});

test('a source may be a Blob, an ArrayBuffer or a part of one', async () => {
    const file = encode(terrain), padded = Uint8Array.of(1, 2, 3, ...file);
    for (const source of [new Blob([file]), padded.buffer.slice(3), new DataView(padded.buffer, 3)])
        assert.deepEqual((await decode(source)).map(essentials), readNetpbm(terrain));
    await assert.rejects(decode('a.llim'), TypeError);
});

test('an error names its cause', async () => {
    const file = encode(terrain), newer = Buffer.from(file);
    newer[8] = 200;
    await assert.rejects(decode(terrain), { name: 'LlimError', code: 'foreign', message: /not a .llim file/ });
    await assert.rejects(decode(file.subarray(0, 2000)), { code: 'truncated' });
    await assert.rejects(decode(flipByte(file, 2000)), { code: 'damaged', message: /checksum/ });
    await assert.rejects(decode(newer), { code: 'too-new' });
});

test('no changed byte passes', async () => {
    const file = encode(run('pamcut', ['0', '0', '12', '9'], stack));
    for (let at = 0; at < file.length; at++)
        await assert.rejects(decode(flipByte(file, at)), LlimError, `byte ${at}`);
});

test('salvage gives the rows that survive, and lists the others', async () => {
    const archive = await open(flipByte(encode(tall), 2000)), [{ width, samples }] = readNetpbm(tall);
    assert.throws(() => archive.read(), { code: 'damaged' });
    const image = archive.read(0, { salvage: true }), { firstRow, count } = image.damage.at(-1);
    assert.ok(firstRow === 0 && count > 0 && count < image.height);
    assert.match(image.damage[0].cause, /checksum/);
    assert.deepEqual(image.samples, samples.fill(0, 0, count * width));
});

test('the limit is on all that a call returns', async () => {
    const file = encode(Buffer.concat([terrain, terrain])), maxBytes = readNetpbm(terrain)[0].samples.byteLength;
    await assert.rejects(decode(file, { maxBytes }), { code: 'limit' });
    assert.equal((await open(file, { maxBytes })).read(1).samples.byteLength, maxBytes);
});

test('what a reader throws reaches the caller, and the file can be read afterwards', async () => {
    const file = encode(terrain);
    let readAt = () => { throw new Error('unplugged'); };
    const archive = await open({ size: file.length, readAt: (offset, size) => readAt(offset, size) });
    assert.throws(() => archive.read(), /unplugged/);
    readAt = () => new Uint8Array(0);
    assert.throws(() => archive.read(), { code: 'truncated' });
    readAt = (offset, size) => file.subarray(offset, offset + size);
    assert.deepEqual([essentials(archive.read())], readNetpbm(terrain));
});

test('the package has the library\'s version', () => {
    const { version } = JSON.parse(readFileSync(join(SOURCE, 'bindings/wasm/package.json')));
    assert.ok(String(run('img-info', ['--version'])).includes(version));
});

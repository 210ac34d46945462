import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, readdirSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const SOURCE = fileURLToPath(new URL('../../..', import.meta.url));
export const BUILD = process.env.BUILD;

const work = mkdtempSync(join(tmpdir(), 'llim-'));
process.on('exit', () => rmSync(work, { recursive: true }));

export const scratch = (name) => join(work, name);

export function run(command, args, input) {
    return execFileSync(command, args, { input, cwd: work, maxBuffer: 2 ** 30, stdio: 'pipe' });
}

/** The .llim files in a folder of tests/, and in those below it. */
export function goldenFiles(folder) {
    const below = (path) => statSync(path).isDirectory()
        ? readdirSync(path).flatMap((name) => below(join(path, name))) : [path];
    return below(join(SOURCE, 'tests', folder)).filter((path) => path.endsWith('.llim'));
}

export const testImage = (name) => readFileSync(join(SOURCE, 'testimages', name));

export const encode = (image, ...options) => run('img-encode', ['-q', ...options], image);

/** The images of a Netpbm stream, as Netpbm reads them. In a bilevel one, 1 is black. */
export function readNetpbm(stream) {
    const images = [];
    for (let rest = run('pamtopam', [], stream); rest.length > 0;) {
        const start = rest.indexOf('ENDHDR\n') + 'ENDHDR\n'.length, header = rest.toString('latin1', 0, start);
        const [width, height, planes, maxval] = ['WIDTH', 'HEIGHT', 'DEPTH', 'MAXVAL']
            .map((key) => Number(header.match(`(?:^|\n)${key} (\\d+)`)[1]));
        const size = maxval > 255 ? 2 : 1, flip = Number(header.includes('TUPLTYPE BLACKANDWHITE\n'));
        const samples = (size === 2 ? Uint16Array : Uint8Array)
            .from({ length: width * height * planes }, (_, i) => rest.readUIntBE(start + i * size, size) ^ flip);
        images.push({ width, height, planes, maxval, samples });
        rest = rest.subarray(start + samples.byteLength);
    }
    return images;
}

export const essentials = ({ width, height, planes, maxval, samples }) => ({ width, height, planes, maxval, samples });

/** A TIFF file of a NumPy expression, with the options of tifffile.imwrite. */
export function tiffOf(array, options = 'photometric="minisblack"') {
    const program = `import numpy as np, tifffile; tifffile.imwrite("made.tif", ${array}, ${options})`;
    run('/usr/bin/python3', ['-c', program]);
    return readFileSync(scratch('made.tif'));
}

export function flipByte(bytes, at) {
    const copy = Buffer.from(bytes);
    copy[at] ^= 0x10;
    return copy;
}

// Usage: node bundle.js LLIM.WASM
// Makes dist/: the decoder as one ES module, and the viewer as one page.
import { createHash } from 'node:crypto';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { build } from 'esbuild';

const NOTICE = '/*! llim, under the MIT licence. It includes Zstandard and xxHash (BSD), and wasi-libc (MIT). */';

/**
 * @param {string} entry
 * @param {import('esbuild').Format} format
 * @param {Record<string, import('esbuild').OnLoadResult>} embedded what each of these names imports
 */
async function bundle(entry, format, embedded) {
    /** @type {import('esbuild').Plugin} */
    const embed = {
        name: 'embed',
        setup(hooks) {
            hooks.onResolve({ filter: /./ }, ({ path }) => path in embedded ? { path, namespace: 'embed' } : null);
            hooks.onLoad({ filter: /./, namespace: 'embed' }, ({ path }) => embedded[path]);
        },
    };
    const { outputFiles } = await build({
        entryPoints: [entry], format, bundle: true, target: 'es2022', write: false, plugins: [embed],
        banner: { js: NOTICE },
    });
    return outputFiles[0].text;
}

/**
 * The policy has the browser itself refuse any connection.
 * @param {string} page
 * @param {string} script
 */
function inline(page, script) {
    const hash = createHash('sha256').update(script).digest('base64');
    const policy = `default-src 'none'; script-src 'sha256-${hash}' 'wasm-unsafe-eval'; worker-src blob:; `
        + 'style-src \'unsafe-inline\'';
    return page.replace('<title>', `<meta http-equiv="Content-Security-Policy" content="${policy}">\n$&`)
        .replace('<script src="dist/viewer.js">', () => `<script>${script}`);
}

/** @type {Record<string, import('esbuild').OnLoadResult>} */
const wasm = { 'llim.wasm': { contents: readFileSync(process.argv[2]), loader: 'binary' } };
const worker = await bundle('src/viewer/worker.js', 'iife', wasm);
const viewer = await bundle('src/viewer/main.js', 'iife', { 'worker.txt': { contents: worker, loader: 'text' } });
mkdirSync('dist', { recursive: true });
writeFileSync('dist/llim.js', await bundle('src/llim.js', 'esm', wasm));
writeFileSync('dist/viewer.js', viewer);
writeFileSync('dist/viewer.html', inline(readFileSync('viewer.html', 'utf8'), viewer));

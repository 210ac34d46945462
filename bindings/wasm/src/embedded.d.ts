// What bundle.js embeds, and what only workers have.

declare module 'llim.wasm' {
    const bytes: Uint8Array<ArrayBuffer>;
    export default bytes;
}

declare module 'worker.txt' {
    const source: string;
    export default source;
}

declare class FileReaderSync {
    readAsArrayBuffer(blob: Blob): ArrayBuffer;
}

// Asks a worker for one file's images.
import workerSource from 'worker.txt';

const workerUrl = URL.createObjectURL(new Blob([workerSource], { type: 'text/javascript' }));

export class Pages {
    #worker = new Worker(workerUrl);
    #isBusy = false;

    /** The index of the latest request. */
    wanted = 0;

    /**
     * @param {File} file
     * @param {(page: import('./worker.js').Page) => void} show
     */
    constructor(file, show) {
        this.file = file;
        this.#worker.onmessage = ({ data: page }) => {
            this.#isBusy = false;
            if (page.index !== this.wanted)
                this.request(this.wanted);
            show(page);
        };
        this.#worker.onerror = ({ message }) => show({ index: this.wanted, problem: message || 'the decoder failed' });
    }

    /**
     * Of the requests that come while an image is being decoded, only the last is met.
     * @param {number} index
     */
    request(index) {
        this.wanted = index;
        if (!this.#isBusy)
            this.#worker.postMessage({ file: this.file, index });
        this.#isBusy = true;
    }

    close() {
        this.#worker.onmessage = null;
        this.#worker.terminate();
    }
}

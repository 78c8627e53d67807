// One of the functions of python-worker.js. It takes a text and answers with one, in due time.

export class Python {
  constructor(name) {
    const address = new URL("python-worker.js", import.meta.url);
    this.worker = new Worker(address, { type: "module", name });
  }

  call(text) {
    return new Promise((resolve, reject) => {
      this.reject = reject;
      this.worker.onerror = () => reject("It could not be loaded.");
      this.worker.onmessage = ({ data }) =>
        data.error ? reject(data.error) : resolve(data.answer);
      this.worker.postMessage(text);
    });
  }

  stop(reason) {
    this.worker.terminate();
    this.reject?.(reason);
  }
}

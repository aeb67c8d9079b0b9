// `toHar()` is synchronous, and there is no standard way to read a Blob synchronously. So each platform
// has a way of its own here: one for jsdom and happy-dom, one for Node, and one for browsers.
import { isBytes, type Bytes } from '../../base/bytes.js';
import { usageErrorIn } from '../../base/errors.js';
import { nodeModule } from '../../base/node-module.js';
import { octetsToBytes } from '../../base/octets.js';

const WORKER_TIMEOUT_MS = 30_000;

const WORKER_SOURCE = `
  const { blobs, port, done } = require('node:worker_threads').workerData;
  Promise.all(blobs.map((blob) => blob.arrayBuffer()))
    .then((buffers) => port.postMessage(buffers, buffers))
    .finally(() => {
      Atomics.store(done, 0, 1);
      Atomics.notify(done, 0);
    });`;

export function readBlobsNow(blobs: Blob[]): Map<Blob, Bytes> {
  const read = new Map<Blob, Bytes>();
  const native: Blob[] = [];
  for (const blob of new Set(blobs)) {
    const bytes = bytesInside(blob);
    if (bytes) read.set(blob, bytes);
    else native.push(blob);
  }
  const threads = nodeModule<typeof import('node:worker_threads')>('node:worker_threads');
  const contents =
    native.length > 0 && threads ? readInThread(threads, native) : native.map(readByRequest);
  native.forEach((blob, index) => read.set(blob, contents[index]!));
  return read;
}

/** jsdom and happy-dom keep a Blob's bytes under a symbol, directly or one object deeper. */
function bytesInside(blob: Blob): Bytes | undefined {
  return Object.getOwnPropertySymbols(blob)
    .map((key): unknown => Reflect.get(blob, key))
    .flatMap((value) => (isBytes(value) ? [value] : Object.values(Object(value))))
    .find((value): value is Bytes => isBytes(value) && value.byteLength === blob.size);
}

/** In Node, a worker reads the Blobs while this thread blocks. */
function readInThread(threads: typeof import('node:worker_threads'), blobs: Blob[]): Bytes[] {
  const { port1, port2: port } = new threads.MessageChannel();
  const done = new Int32Array(new SharedArrayBuffer(Int32Array.BYTES_PER_ELEMENT));
  const options = {
    eval: true,
    execArgv: [],
    workerData: { blobs, port, done },
    transferList: [port],
  };
  new threads.Worker(WORKER_SOURCE, options).unref();
  Atomics.wait(done, 0, 0, WORKER_TIMEOUT_MS);
  const answer = threads.receiveMessageOnPort(port1);
  port1.close();
  if (!answer) {
    throw usageErrorIn(
      'toHar()',
      'a Blob among the messages could not be read. Send its bytes instead.',
    );
  }
  return answer.message;
}

/** In a browser, a synchronous request reads the Blob. */
function readByRequest(blob: Blob): Bytes {
  // The leading space keeps the Blob's first bytes from being taken for a byte-order mark.
  const url = URL.createObjectURL(new Blob([' ', blob]));
  const request = new XMLHttpRequest();
  request.open('GET', url, false);
  // This charset maps each byte to one character, whose low eight bits are that byte.
  request.overrideMimeType('text/plain; charset=x-user-defined');
  request.send();
  URL.revokeObjectURL(url);
  return octetsToBytes(request.responseText.slice(1));
}

// The physical limit: memcpy between buffers that are in use already, half on each of two threads.
const { Worker, isMainThread, workerData } = require('node:worker_threads');

const IDLE = 0;
const BUSY = 1;

function copyHalf({ from, to }, half) {
  const length = from.byteLength / 2;
  // Buffer.copy is memmove, whereas TypedArray.set goes word by word on shared memory.
  Buffer.from(from, half * length, length).copy(Buffer.from(to, half * length, length));
}

if (!isMainThread) {
  const state = new Int32Array(workerData.state);
  for (;;) {
    Atomics.wait(state, 0, IDLE);
    copyHalf(workerData, 1);
    Atomics.store(state, 0, IDLE);
    Atomics.notify(state, 0);
  }
}

/** The median milliseconds of copying this many bytes. */
async function measureMemoryCopy(bytes) {
  const { measure } = require('./common');
  const shared = {
    from: new SharedArrayBuffer(bytes),
    to: new SharedArrayBuffer(bytes),
    state: new SharedArrayBuffer(4),
  };
  Buffer.from(shared.from).fill(1);
  const state = new Int32Array(shared.state);
  const worker = new Worker(__filename, { workerData: shared });
  const copy = () => {
    Atomics.store(state, 0, BUSY);
    Atomics.notify(state, 0);
    copyHalf(shared, 0);
    Atomics.wait(state, 0, BUSY);
  };
  const time = await measure(copy, { runs: 15 });
  await worker.terminate();
  return time;
}

module.exports = { measureMemoryCopy };

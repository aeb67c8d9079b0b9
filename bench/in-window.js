// What runs inside Chromium's window, and inside jsdom's.
import { compare, wholeTest } from './comparisons.js';
import { CONTENDERS } from './contenders.js';
import { scale } from './scaling.js';

/** How much the heap grows over 10,000 whole tests, once as many have warmed it up. */
async function heapGrowth() {
  const sizes = [];
  while (sizes.length < 2) {
    for (let cycle = 0; cycle < 10_000; cycle++) await wholeTest(CONTENDERS['ws-double']);
    for (let pass = 0; pass < 10; pass++) {
      await new Promise((resolve) => setTimeout(resolve, 10));
      globalThis.gc();
    }
    sizes.push(performance.memory?.usedJSHeapSize ?? process.memoryUsage().heapUsed);
  }
  return sizes[1] - sizes[0];
}

globalThis.bench = { compare, scale, heapGrowth };

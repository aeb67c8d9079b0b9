// Programs that must give the same result on the real clock and in a run. Each resolves with what it saw.
const node = globalThis.process?.getBuiltinModule;
const nodeTimers = node?.('node:timers');
const { promisify } = node?.('node:util') ?? {};

/** A page's timers are numbers, which Node's own functions do not know. */
const hasNodeTimers = !!node && typeof globalThis.setImmediate === 'function' && !globalThis.window;
const hasLayout = !node;
const copiedClearTimeout = clearTimeout;

const sleep = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));
const nextImmediate = () => new Promise((resolve) => globalThis.setImmediate(resolve));

async function pollUntilTimer(yieldOnce) {
  let isReady = false;
  setTimeout(() => (isReady = true), 20);
  while (!isReady) await yieldOnce();
  return 'ready';
}

async function firesAfterClear(set, clear) {
  let hasFired = false;
  clear(set(() => (hasFired = true)));
  await sleep(20);
  return hasFired;
}

/** The store that a timer's callback sees, while another store is current where the wait is. */
function storeInTimer(set) {
  const storage = new (node('node:async_hooks').AsyncLocalStorage)();
  const seen = new Promise((resolve) =>
    storage.run('request 1', () => set(() => resolve(storage.getStore()))),
  );
  return storage.run('request 2', () => seen).finally(() => storage.disable());
}

function onceByInterval(callback) {
  const timer = setInterval(() => {
    clearInterval(timer);
    callback();
  }, 2);
}

/** Changes an observed element once, and tells what the observer has reported by the frames that it asked for. */
async function observe(Observer, read, change) {
  const element = document.body.appendChild(document.createElement('div'));
  element.style.cssText = 'position: fixed; top: 0; left: 0; width: 10px; height: 10px';
  let report;
  const nextReport = () => new Promise((resolve) => (report = resolve));
  const observer = new Observer(([entry]) => requestAnimationFrame(() => report(read(entry))));
  const reportOrTimeout = () => Promise.race([nextReport(), sleep(5000).then(() => 'nothing')]);
  observer.observe(element);
  const first = await reportOrTimeout();
  change(element.style);
  const second = await reportOrTimeout();
  observer.disconnect();
  element.remove();
  return `${first} ${second}`;
}

const EVERYWHERE = {
  "Date's name": () => Date.name,
  "Date's length": () => Date.length,
  "a date's constructor": () => new Date().constructor === Date,
  'performance.now() is never 0': () => performance.now() > 0,
  'a loop of sleep(0) lets a timer fire': () => pollUntilTimer(() => sleep(0)),
  'a timer passes on its arguments': () =>
    new Promise((resolve) => setTimeout((...args) => resolve(args.join()), 1, 'a', 'b')),
  'clearInterval clears a timeout': () => firesAfterClear((f) => setTimeout(f, 5), clearInterval),
  'an interval that clears itself fires once': async () => {
    let count = 0;
    onceByInterval(() => count++);
    await sleep(30);
    return count;
  },
  'an interval against a timeout of its length that it sets': () =>
    new Promise((resolve) => {
      let timeout;
      const finish = (first) => {
        clearInterval(interval);
        clearTimeout(timeout);
        resolve(first);
      };
      const interval = setInterval(() => {
        if (timeout) finish('the interval');
        else timeout = setTimeout(() => finish('the timeout'), 20);
      }, 20);
    }),
};

const IN_NODE = {
  'the store in a timeout': () => storeInTimer((f) => setTimeout(f, 2)),
  'the store in an interval': () => storeInTimer(onceByInterval),
  'the store in a timeout of node:timers': () => storeInTimer((f) => nodeTimers.setTimeout(f, 2)),
  'the store in a timeout of node:timers with no delay': () => storeInTimer(nodeTimers.setTimeout),
};

const WITH_NODE_TIMERS = {
  'the store in an immediate': () => storeInTimer(globalThis.setImmediate),
  'a loop of awaited immediates lets a timer fire': () => pollUntilTimer(nextImmediate),
  'clearTimeout of node:timers': () =>
    firesAfterClear((f) => setTimeout(f, 5), nodeTimers.clearTimeout),
  'clearInterval of node:timers': () =>
    firesAfterClear((f) => setInterval(f, 5), nodeTimers.clearInterval),
  'clearImmediate of node:timers': () =>
    firesAfterClear(globalThis.setImmediate, nodeTimers.clearImmediate),
  'a copy of clearTimeout': () => firesAfterClear((f) => setTimeout(f, 5), copiedClearTimeout),
  "the promisified setTimeout's value": () => promisify(setTimeout)(2, 'value'),
  "the promisified setTimeout's signal": () => {
    const controller = new AbortController();
    setTimeout(() => controller.abort('enough'), 2);
    return promisify(setTimeout)(5000, 'late', { signal: controller.signal }).catch(
      ({ name, code, cause, message }) => `${name} ${code} ${cause} ${message}`,
    );
  },
  "the promisified setImmediate's signal, aborted before": () =>
    promisify(globalThis.setImmediate)('late', { signal: AbortSignal.abort() }).catch(
      ({ code }) => code,
    ),
};

const WITH_LAYOUT = {
  'a ResizeObserver that asks for a frame': () =>
    observe(
      ResizeObserver,
      (entry) => entry.contentRect.width,
      (style) => (style.width = '20px'),
    ),
  'an IntersectionObserver that asks for a frame': () =>
    observe(
      IntersectionObserver,
      (entry) => entry.isIntersecting,
      (style) => (style.top = '-100px'),
    ),
  'a PerformanceObserver': () => {
    const heard = new Promise((resolve) => {
      new PerformanceObserver((list, observer) => {
        observer.disconnect();
        resolve(list.getEntries()[0].name);
      }).observe({ type: 'mark' });
    });
    setTimeout(() => performance.mark('later'), 5);
    return Promise.race([heard, sleep(5000)]);
  },
};

export const CLOCK_CASES = {
  ...EVERYWHERE,
  ...(node && IN_NODE),
  ...(hasNodeTimers && WITH_NODE_TIMERS),
  ...(hasLayout && WITH_LAYOUT),
};

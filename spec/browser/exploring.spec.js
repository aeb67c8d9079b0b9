import { serve } from 'ws-double';
import { explore } from 'ws-double/explore';
import '../frameworks/angular.js';
import '../frameworks/components.spec.js';
import { connect, URL } from '../support/sockets.js';
import { clientWith, expectTold, warningsOf } from '../support/verdicts.js';

const copied = setTimeout;

describe('explore() in a browser', () => {
  it('waits for a dynamic import', () => {
    const url = globalThis.URL.createObjectURL(new Blob([''], { type: 'text/javascript' }));
    return expectTold(clientWith({ prepare: () => import(url) }));
  });

  it('warns of a timer that it cannot reach', async () => {
    const start = clientWith({ sleep: (ms) => new Promise(() => copied(() => {}, ms)) });
    const [, warning] = await warningsOf(() =>
      explore((network) => (serve(URL), start(), network.run(1)), { faults: 1 }),
    );
    expect(warning).toContain('a real timer was made during a run');
  });
});

describe("explore() tells a leaky client from a sound one that waits on a browser's", () => {
  const requested = (request) =>
    new Promise((resolve) => (request.onsuccess = () => resolve(request.result)));
  const WORK = {
    requestIdleCallback: () => new Promise((resolve) => requestIdleCallback(resolve)),
    BroadcastChannel() {
      const [near, far] = [new BroadcastChannel('tabs'), new BroadcastChannel('tabs')];
      near.postMessage('?');
      far.onmessage = () => far.postMessage('!');
      return new Promise((resolve) => (near.onmessage = resolve)).then(
        () => (near.close(), far.close()),
      );
    },
    locks: () =>
      navigator.locks.request('a', () => {}).then(() => navigator.locks.request('a', () => {})),
    async IndexedDB() {
      const opening = indexedDB.open('exploring');
      opening.onupgradeneeded = () => opening.result.createObjectStore('rows');
      const database = await requested(opening);
      await requested(database.transaction('rows', 'readwrite').objectStore('rows').put(1, 'a'));
    },
  };
  for (const [name, prepare] of Object.entries(WORK)) {
    it(name, () => expectTold(clientWith({ prepare })), 60_000);
  }

  it('scheduler.postTask', () =>
    expectTold(
      clientWith({ sleep: (delay) => globalThis.scheduler.postTask(() => {}, { delay }) }),
    ));
});

describe('under explore()', () => {
  it('a lock that a run never lets go is free for the next', async () => {
    let leaders = 0;
    const { runs } = await explore(
      (network) => {
        serve(URL);
        navigator.locks.request('leader', () => (leaders++, connect(), new Promise(() => {})));
        return network.run(1);
      },
      { faults: 1 },
    );
    expect([leaders, runs > 5]).toEqual([runs, true]);
  });

  it('a worker is named, with its line', async () => {
    const [, warning] = await warningsOf(() =>
      explore(() => new Worker('data:text/javascript,').terminate()),
    );
    expect(warning).toMatch(/a run used a worker[^]*at .*specs\.js/);
  });
});

// Shows, with no search, that each planted bug of the dispatch board is real and needs a mishap.
import { simulate } from 'ws-double/explore';
import { BUGS, openPage, SCENARIOS } from '../bugs/dispatch/index.js';
import { Office } from '../bugs/dispatch/office.js';
import * as scenarios from '../bugs/dispatch/scenarios.js';

/** Things that a case can do to one run, by hand. Each time is in milliseconds from its start. */
class Mishaps {
  #network;
  #office;
  #undoSteps = [];

  constructor(network, office) {
    this.#network = network;
    this.#office = office;
  }

  drop(user, atMs) {
    setTimeout(() => this.#office.connectionsOf(user).at(-1)?.drop(), atMs);
  }

  silence(user, atMs) {
    setTimeout(() => this.#office.connectionsOf(user).at(-1).silence(), atMs);
  }

  goOffline(user, atMs, forMs) {
    setTimeout(() => this.#network.device(user).goOffline(forMs), atMs);
  }

  hide(user, atMs, forMs) {
    setTimeout(() => this.#network.device(user).hide(forMs), atMs);
  }

  restartServer(atMs) {
    setTimeout(() => this.#office.server.restart(), atMs);
  }

  deploy(atMs) {
    setTimeout(() => this.#office.server.deploy(), atMs);
  }

  takeServerAway(atMs, forMs) {
    setTimeout(() => this.#office.server.goOffline(), atMs);
    setTimeout(() => this.#office.server.goOnline(), atMs + forMs);
  }

  /** Acts as a proxy that drops a person's connection when nothing has reached them for a minute. */
  dropWhenIdle(user) {
    setTimeout(() => {
      const [connection] = this.#office.connectionsOf(user);
      let timer = setTimeout(() => connection.drop(), 60_000);
      connection.addEventListener('message', () => {
        clearTimeout(timer);
        timer = setTimeout(() => connection.drop(), 60_000);
      });
    }, 1000);
  }

  /** Each device has its own storage, which is how `Date.now()` here tells the devices apart. */
  setClockAhead(user, ms) {
    this.#network.device(user).open(() => localStorage.setItem('aheadMs', ms));
    this.#replace(Date, 'now', (now) => () => now() + Number(localStorage.getItem('aheadMs')));
  }

  /** The first request whose URL has that text never gets an answer. */
  hangRequest(text) {
    this.#interceptRequest(text, (send, signal) => {
      return new Promise((resolve, reject) => signal?.addEventListener('abort', reject));
    });
  }

  failRequest(text) {
    this.#interceptRequest(text, () => Promise.reject(new TypeError('Failed to fetch')));
  }

  delayResponse(text, ms) {
    this.#interceptRequest(text, async (send) => {
      const response = await send();
      await new Promise((resolve) => setTimeout(resolve, ms));
      return response;
    });
  }

  silenceFirstHandshake() {
    let isFirst = true;
    const construct = (target, args) => {
      const socket = new target(...args);
      if (isFirst) this.#office.server.connections.mostRecent().silence();
      isFirst = false;
      return socket;
    };
    this.#replace(globalThis, 'WebSocket', (original) => new Proxy(original, { construct }));
  }

  undo() {
    for (const step of this.#undoSteps) step();
  }

  #interceptRequest(text, answer) {
    let isFirst = true;
    this.#replace(globalThis, 'fetch', (fetch) => (url, options) => {
      if (!isFirst || !url.includes(text)) return fetch(url, options);
      isFirst = false;
      return answer(() => fetch(url, options), options?.signal);
    });
  }

  #replace(owner, name, makeReplacement) {
    const original = owner[name];
    owner[name] = makeReplacement(original);
    this.#undoSteps.push(() => {
      owner[name] = original;
    });
  }
}

const CASES = {
  'keeps-first-token': (mishaps) => mishaps.goOffline('ana', 200_000, 1000),
  'judges-token-by-own-clock': (mishaps) => mishaps.setClockAhead('ana', 180_000),
  'token-request-has-no-timeout': (mishaps) => mishaps.hangRequest('user=ana'),
  'token-failure-ends-retries': (mishaps) => mishaps.failRequest('user=ana'),
  'handshake-has-no-timeout': (mishaps) => mishaps.silenceFirstHandshake(),
  'gives-up-retrying': (mishaps) => mishaps.takeServerAway(1000, 20_000),
  'going-away-is-final': (mishaps) => mishaps.deploy(1000),
  'early-retry-keeps-timer': (mishaps) => mishaps.goOffline('ana', 1000, 2000),
  'retry-outlives-sign-out': (mishaps) => mishaps.drop('ana', 9800),
  'trusts-open-socket': (mishaps) => mishaps.silence('ana', 1000),
  'rare-heartbeat': (mishaps) => mishaps.dropWhenIdle('ana'),
  'heartbeat-from-page-timer': (mishaps) => mishaps.hide('ana', 1000, 500_000),
  'failed-retry-forgets-watch': (mishaps) => mishaps.takeServerAway(1000, 1000),
  'sent-counts-as-delivered': (mishaps) => mishaps.silence('ana', 5000),
  // The second report waits in the outbox, and the third is made while the board catches up.
  'new-command-jumps-queue': (mishaps) => mishaps.goOffline('ana', 11_000, 3900),
  'resumes-by-own-clock': (mishaps) => {
    mishaps.setClockAhead('ana', 30_000);
    mishaps.drop('ana', 5000);
  },
  // A job is published at 5280 ms, just after the server has begun to read what Ana has missed.
  'live-event-overtakes-replay': (mishaps) => mishaps.goOffline('ana', 3000, 2200),
  'snapshot-overwrites-live-event': (mishaps) => {
    setTimeout(() => mishaps.delayResponse('zone=north', 4000), 9000);
  },
  'snapshot-is-merged': (mishaps) => mishaps.goOffline('ana', 1000, 14_900),
  // The job of 5280 ms is committed after the server's read, and published before its answer.
  'subscribes-after-replay': (mishaps) => mishaps.drop('ana', 4610),
  'handles-messages-concurrently': (mishaps) => mishaps.goOffline('ana', 5000, 5000),
  // The first report is committed at 9020 ms, and the answer is due at 9040 ms.
  'remembers-commands-in-memory': (mishaps) => mishaps.restartServer(9030),
  'checks-for-repeat-only-at-start': (mishaps) => mishaps.drop('dana', 3100),
  'registers-closed-socket': (mishaps) => mishaps.drop('ana', 20),
  'old-close-removes-new-session': (mishaps) => mishaps.silence('ana', 1000),
  'keeps-dead-sessions': (mishaps) => mishaps.silence('ana', 1000),
};

function playCase(name, bug) {
  return simulate(async (network) => {
    const office = new Office(network, bug);
    const mishaps = new Mishaps(network, office);
    try {
      CASES[name](mishaps);
      await scenarios[BUGS[name].scenario](network, office);
    } finally {
      mishaps.undo();
    }
  });
}

describe('the dispatch board', () => {
  let closePage;
  beforeAll(() => {
    closePage = openPage();
  });
  afterAll(() => closePage());

  for (const [bug, { scenario }] of Object.entries(BUGS)) {
    describe(`with the bug ${bug}`, () => {
      it('passes its scenario when nothing goes wrong', async () => {
        await expectAsync(simulate(SCENARIOS[scenario](bug))).toBeResolved();
      });

      it('fails its case', async () => {
        const failure = await playCase(bug, bug).catch((error) => error);
        expect(failure?.cause?.code).toBe('ERR_ASSERTION');
      });

      it('passes that case once the bug is taken out', async () => {
        await expectAsync(playCase(bug, undefined)).toBeResolved();
      });
    });
  }
});

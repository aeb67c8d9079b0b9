// Keeps docs/reference/limits.md true: each of these gives one answer on the browser's socket, and another on the fake.
import { withMock } from 'ws-double';
import { fakeServer } from '../conformance/servers.js';
import { traceOf } from '../conformance/trace.js';
import { nativeSetting } from '../support/browser.js';

const DIFFERENCES = {
  isTrusted: {
    browser: true,
    fake: false,
    async run({ connect, log }) {
      const { socket, server } = connect();
      socket.onopen = ({ isTrusted }) => log(isTrusted);
      await server.respond();
    },
  },
  'whether addEventListener is inherited from EventTarget': {
    browser: true,
    fake: false,
    run: ({ realm, log }) => log(!Object.hasOwn(realm.WebSocket.prototype, 'addEventListener')),
  },
  'the order of a microtask and the next listener': {
    browser: 'listener, microtask, listener',
    fake: 'listener, listener, microtask',
    async run({ connect, log }) {
      const { socket, server } = connect();
      const order = [];
      socket.addEventListener('open', () => {
        order.push('listener');
        Promise.resolve().then(() => order.push('microtask'));
      });
      socket.addEventListener('open', () => order.push('listener'));
      await server.respond();
      log(order.join(', '));
    },
  },
  'bufferedAmount after a microtask': {
    browser: 3,
    fake: 0,
    async run({ open, log }) {
      const { socket } = await open();
      socket.send('abc');
      await null;
      log(socket.bufferedAmount);
    },
  },
};

describe('a known difference:', () => {
  for (const [name, { browser, fake, run }] of Object.entries(DIFFERENCES)) {
    it(name, async () => {
      const native = await nativeSetting();
      const faked = { realm: globalThis, host: native.host, createServer: fakeServer };
      expect((await traceOf(run, native)).at(-1)).toEqual([browser]);
      expect((await withMock(() => traceOf(run, faked))).at(-1)).toEqual([fake]);
    });
  }
});

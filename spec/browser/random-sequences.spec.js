// Random programs give one trace on the browser's socket and on the fake. Left out, as they race on a
// network: a server action while earlier data of either side is still on its way (so the two closes
// never cross), and how far bufferedAmount has drained at a given event.
import fc from 'fast-check';
import { withMock } from 'ws-double';
import { fakeServer } from '../conformance/servers.js';
import { traceOf } from '../conformance/trace.js';
import { nativeSetting, settings } from '../support/browser.js';

const TYPES = ['open', 'message', 'error', 'close'];
const tagged = (name, ...args) => fc.tuple(fc.constant(name), ...args);
const type = fc.constantFrom(...TYPES, 'message');
const payload = fc.oneof(
  fc.string({ unit: 'grapheme', maxLength: 3 }),
  fc.array(fc.nat(255), { maxLength: 3 }),
);

const { applicationAction } = fc.letrec((tie) => ({
  applicationAction: fc.oneof(
    { maxDepth: 2 },
    { weight: 4, arbitrary: tagged('send', payload) },
    { weight: 4, arbitrary: tagged('listen', type, fc.boolean(), tie('reaction')) },
    { weight: 2, arbitrary: tagged('setHandler', type, fc.option(tie('reaction'))) },
    tagged('sendBlob', payload),
    tagged('close', fc.constantFrom([], [1000], [3000, 'é'], [1001], [4000, 'x'.repeat(124)])),
    tagged('unlisten', fc.nat(3)),
    tagged('setBinaryType', fc.constantFrom('blob', 'arraybuffer', 'other')),
  ),
  reaction: fc.array(
    fc.oneof(
      { weight: 5, arbitrary: tie('applicationAction') },
      tagged('stop'),
      tagged('askServer', payload),
    ),
    { maxLength: 3 },
  ),
}));

const serverAction = fc.oneof(
  { weight: 10, arbitrary: tagged('send', fc.array(payload, { minLength: 1, maxLength: 3 })) },
  tagged('close', fc.constantFrom(1000, 1001, 1005, 4000)),
  tagged('garble'),
  tagged('drop'),
);

const program = fc.record({
  protocols: fc.constantFrom([], ['a', 'b']),
  status: fc.constantFrom(101, 101, 101, 101, 101, 403),
  turns: fc.array(fc.tuple(fc.array(applicationAction, { maxLength: 4 }), serverAction), {
    minLength: 2,
    maxLength: 7,
  }),
});

const play =
  ({ protocols, status, turns }) =>
  async ({ realm, log, attempt, connect }) => {
    const { socket, server } = connect(protocols);
    const added = [];
    const asked = [];
    // Listeners that add listeners, or ask for messages, could go on for ever.
    let budget = 40;
    let lastListener = 0;

    function listenerFor(reaction) {
      const name = `listener ${++lastListener}`;
      return (event) => {
        log(name, event.type);
        for (const action of reaction) if (budget-- > 0) act(action, event);
      };
    }

    const actions = {
      send: (_, data) => socket.send(typeof data === 'string' ? data : Uint8Array.from(data)),
      // Never empty: only bufferedAmount tells when the browser has read a Blob.
      sendBlob: (_, data) => socket.send(new realm.Blob([`blob ${data}`])),
      close: (_, args) => socket.close(...args),
      listen(_, type, once, reaction) {
        added.push([type, listenerFor(reaction)]);
        socket.addEventListener(...added.at(-1), { once });
      },
      unlisten: (_, index) => added[index] && socket.removeEventListener(...added[index]),
      setHandler: (_, type, reaction) =>
        void (socket[`on${type}`] = reaction && listenerFor(reaction)),
      setBinaryType: (_, value) => void (socket.binaryType = value),
      stop: (event) => event.stopImmediatePropagation(),
      askServer: (_, data) =>
        void (socket.readyState === socket.OPEN && asked.push(server.send(data))),
    };

    function act([name, ...args], event) {
      const before = socket.bufferedAmount;
      const outcome = attempt(() => actions[name](event, ...args));
      log(name, outcome, socket.readyState, socket.bufferedAmount - before, socket.binaryType);
    }

    async function settle() {
      while (asked.length > 0) await asked.shift();
      if (opened) log(await server.received());
    }

    let opened = false;
    for (const [applicationActions, [name, argument]] of turns) {
      for (const action of applicationActions) act(action);
      if (socket.readyState === socket.CLOSING && !(opened && name === 'drop')) {
        await server.answerClose();
      } else if (socket.readyState === socket.CONNECTING) {
        opened = status === 101;
        await server.respond(status);
      } else if (socket.readyState !== socket.CLOSED) {
        await settle();
        await (name === 'send' ? server.send(...argument) : server[name](argument));
      }
      await settle();
      log(socket.readyState, socket.protocol);
    }
  };

describe('random sequences of application and server actions', () => {
  it("give the same trace on the fake as on the browser's socket", async () => {
    const native = await nativeSetting();
    const fake = { realm: globalThis, host: native.host, createServer: fakeServer };
    const seen = new Set();
    const property = fc.asyncProperty(program, async (given) => {
      const expected = await traceOf(play(given), native);
      throwUnless(await withMock(() => traceOf(play(given), fake))).toEqual(expected);
      for (const [first] of expected) seen.add(first);
    });
    await fc.assert(property, {
      seed: settings.fuzzSeed,
      numRuns: settings.fuzzRuns,
      includeErrorInReport: true,
      // Shrinking a program that waits in vain for the browser could take hours.
      interruptAfterTimeLimit: 120_000 + settings.fuzzRuns * 300,
      markInterruptAsFailure: true,
    });
    for (const entry of [
      'open in 1',
      'message in 1',
      'error in 3',
      'close in 3',
      'askServer',
      'stop',
    ]) {
      expect(seen).toContain(entry);
    }
  }, 3_600_000);
});

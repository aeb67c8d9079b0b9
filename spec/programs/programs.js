// Seeded random programs: calls by hand, scripts, flushes, held links, latency and Node clients.
import { setImmediate as nextTask } from 'node:timers/promises';
import FakeTimers from '@sinonjs/fake-timers';
import fc from 'fast-check';
import NodeSocket from 'ws';

const BY_HAND = {
  respond: (it) => it.openHandshake().respond(),
  refuse: (it) => it.openHandshake().fail(),
  emit: (it, text) => it.emitMessage(text()),
  emitClose: (it) => it.emitClose(4000),
  emitError: (it) => it.emitError(),
  finish: (it) => it.closeHandshake()?.respond(),
  drop: (it) => it.drop(),
  stall: (it) => it.stall(),
  silence: (it) => it.silence(),
  resume: (it) => it.resume(),
  letThrough: (it) => it.resume(3),
};
const HOOKS = {
  mute() {},
  echo: (emit) => emit(),
  burst: (emit) => (emit(), emit(), emit()),
  async: async (emit) => (emit(), await null, emit(), emit()),
  later: (emit) => void Promise.resolve().then(emit),
  closes: (emit, it) => (emit(), it.emitClose(4001)),
  fails: (emit, it) => (emit(), it.emitError()),
};
const often = ['send', 'send', 'send', 'emit', 'respond', 'resume', 'settle', 'flush', 'tick'];
const rarely = [
  'close',
  'terminate',
  'broadcast',
  'flushAsync',
  'promise',
  ...Object.keys(BY_HAND),
];

export const aProgram = fc.record({
  latency: fc.constantFrom(0, 0, 5),
  holdClose: fc.constantFrom(false, false, true),
  sockets: fc.array(
    fc.record({
      isNode: fc.boolean(),
      hook: fc.constantFrom(undefined, ...Object.keys(HOOKS)),
      answers: fc.boolean(),
    }),
    { minLength: 1, maxLength: 3 },
  ),
  calls: fc.array(fc.tuple(fc.constantFrom(...often, ...often, ...rarely), fc.nat(2)), {
    minLength: 8,
    maxLength: 30,
  }),
});

/** Starts the sockets, and returns what makes one call. Each message has a number of its own. */
function start({ connections, serve }, { sockets }, trace) {
  let count = 0;
  const attempt = (at, action) => {
    try {
      action();
    } catch (error) {
      trace.push([at, 'threw', error.message]);
    }
  };
  const ends = sockets.map(({ isNode, hook, answers }, at) => {
    const url = `ws://127.0.0.1:1/${at}`;
    const text = (type) => () => (trace.push([at, type, `m${++count}`]), `m${count}`);
    const emitOn = (it) => () => attempt(at, () => it.emitMessage(text('emits')()));
    const server =
      hook &&
      serve(url, {
        message: (data, it) => (trace.push([at, 'heard', data]), HOOKS[hook](emitOn(it), it)),
        close: () => trace.push([at, 'heard close']),
      });
    const socket = isNode ? new NodeSocket(url) : new WebSocket(url);
    const send = () => socket.readyState === 1 && socket.send(text('sends')());
    for (const type of ['open', 'message', 'error', 'close']) {
      socket.addEventListener(type, ({ data, code }) => {
        trace.push([at, type, data ?? code]);
        if (answers && count < 12) send();
      });
    }
    return { socket, send, server, emits: text('emits'), connection: connections().last() };
  });
  return (name, index) => {
    const at = index % ends.length;
    const { socket, send, server, emits, connection } = ends[at];
    attempt(at, () => {
      if (name === 'send') send();
      else if (name === 'close') socket.close();
      else if (name === 'terminate') socket.terminate?.();
      else if (name === 'broadcast') server?.broadcast(emits());
      else BY_HAND[name]?.(connection, emits);
    });
    trace.push([at, 'state', `${name} ${socket.readyState} ${socket.bufferedAmount}`]);
  };
}

/** Plays it on that build, and gives all that both ends saw, as `[socket, what, value]`. */
export async function play(build, program) {
  const { latency, holdClose, calls } = program;
  const trace = [];
  const clock = FakeTimers.install({ toFake: ['setTimeout', 'clearTimeout'] });
  const settle = async () => {
    for (let turn = 0; turn < 150; turn++) await nextTask();
  };
  const waits = { settle, flushAsync: build.flushServersAsync, promise: () => null };
  build.install({ node: true, latency, holdClose });
  try {
    const call = start(build, program, trace);
    for (const [name, index] of calls) {
      if (name in waits) await waits[name]();
      else if (name === 'flush') build.flushServers();
      else if (name === 'tick') clock.tick(5);
      else call(name, index);
    }
    for (const at of [0, 1, 2]) call('resume', at);
    for (let round = 0; round < (latency ? 30 : 1); round++) {
      clock.tick(5);
      await build.flushServersAsync();
    }
    const transcripts = build
      .connections()
      .all()
      .map((it) => it.transcript());
    return { trace: [...trace], transcripts };
  } finally {
    build.uninstall();
    await nextTask();
    clock.uninstall();
  }
}

/** Searches it with one fault, and gives the trace of each run in turn. */
export async function search(build, program) {
  const { latency, holdClose, calls } = program;
  const traces = [];
  async function scenario(network) {
    const trace = [];
    const call = start(build, program, trace);
    for (const [name, index] of calls.slice(0, 12)) {
      if (['settle', 'flush', 'tick'].includes(name)) await network.run(5);
      else if (name === 'flushAsync') setTimeout(() => call('emit', index), 1);
      else call(name, index);
    }
    // Longer than a browser waits on a silent socket, which only later releases wait out by themselves.
    await network.heal(400_000);
    traces.push([...trace]);
  }
  const kinds = ['refuse', 'drop', 'close', 'delay', 'outage', 'silence', 'linger'];
  await build.explore(scenario, { faults: 1, kinds, install: { node: true, latency, holdClose } });
  return traces;
}

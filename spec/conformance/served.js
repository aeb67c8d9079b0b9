// An application that reads with `await`, against a server that acts in bursts. A program is a list
// of bursts: the first answers the handshake, and each other one a message.
import { contentOf } from './servers.js';

const TYPES = ['open', 'message', 'error', 'close'];

export const SERVED_CASES = {
  'two messages': {
    bursts: [
      [['respond', 101]],
      [
        ['send', 'a'],
        ['send', 'b'],
        ['close', 1000],
      ],
    ],
  },
  'a greeting': {
    bursts: [
      [
        ['respond', 101],
        ['send', 'hello'],
      ],
      [['close', 1000]],
    ],
  },
  'a last message and a close': {
    bursts: [
      [
        ['respond', 101],
        ['send', 'bye'],
        ['close', 4000],
      ],
    ],
  },
  'a last message and a drop': { bursts: [[['respond', 101]], [['send', [1, 2]], ['drop']]] },
  'a refusal': { bursts: [[['respond', 403]]] },
  'a slow reader': {
    bursts: [
      [
        ['respond', 101],
        ['send', 'a'],
        ['send', [7]],
        ['send', 'c'],
        ['close', 1001],
      ],
    ],
    awaits: 30,
  },
};

/** Listens only while it waits, as `once` helpers do. */
function nextEvent(socket) {
  return new Promise((resolve) => {
    const hear = (event) => {
      for (const type of TYPES) socket.removeEventListener(type, hear);
      resolve(event);
    };
    for (const type of TYPES) socket.addEventListener(type, hear);
  });
}

export async function servedTrace({ bursts, awaits = 0 }, { realm, host }) {
  const script = encodeURIComponent(JSON.stringify(bursts));
  const socket = new realm.WebSocket(`ws://${host}/?bursts=${script}`);
  const trace = [];
  let burst = 0;
  let left = bursts[0].length;
  while (trace.at(-1)?.[0] !== 'close') {
    const { type, data, code } = await nextEvent(socket);
    trace.push([type, ...(type === 'message' ? [contentOf(data)] : code ? [code] : [])]);
    for (let turn = 0; turn < awaits; turn++) await null;
    if (--left > 0 || !bursts[++burst]) continue;
    left = bursts[burst].length;
    socket.send('more');
  }
  return Promise.all(trace.map((entry) => Promise.all(entry)));
}

/** The hooks that play a program on the fake. `around` may delay a burst. */
export function hooksFor({ bursts }, around = (play) => play()) {
  const left = [...bursts];
  function play(connection) {
    const actions = {
      respond: (status) => connection.openHandshake().respondWith({ status }),
      send: (data) =>
        connection.emitMessage(typeof data === 'string' ? data : Uint8Array.from(data)),
      close: (code) => connection.emitClose(code),
      drop: () => connection.drop(),
    };
    for (const [name, argument] of left.shift()) actions[name](argument);
  }
  const hook = (_, connection) => around(() => play(connection));
  return { handshake: hook, message: hook };
}

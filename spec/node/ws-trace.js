// Runs a case of ws-cases.js on any client class, against either kind of server.
import { fakeServer, realServer } from '../conformance/servers.js';

export function real(socket, progress) {
  const server = realServer(socket, progress);
  return {
    ...server,
    ping: (data) => server.command('ping', data),
    async controlFrames() {
      const { pings, pongs } = await server.command('received', true);
      return { pings, pongs };
    },
  };
}

export const fake = (socket) => ({
  ...fakeServer(socket),
  ping: (data) => socket.emitPing(data),
  controlFrames: () => ({
    pings: socket.sentPings().map(String),
    pongs: socket.sentPongs().map(String),
  }),
});

let lastId = 0;

export async function traceOf(run, Socket, host, createServer) {
  const entries = [];
  const sockets = [];
  const plain = (value) =>
    value instanceof Error
      ? `${value.name}: ${value.message}`
      : value instanceof Blob
        ? `Blob of ${value.size}`
        : value;
  const log = (...values) => void entries.push(values.map(plain));

  function attempt(action) {
    try {
      action();
      return 'no exception';
    } catch (error) {
      return error.name;
    }
  }

  function connect(...args) {
    const socket = new Socket(`ws://${host}/?id=${++lastId}`, ...args);
    const progress = { messages: 0 };
    sockets.push(socket.on('message', () => progress.messages++));
    for (const event of ['open', 'message', 'error', 'close']) {
      socket.on(event, (...values) => log(`${event} in ${socket.readyState}`, ...values));
    }
    return { socket, server: createServer(socket, progress) };
  }

  async function open() {
    const pair = connect();
    await pair.server.respond();
    return pair;
  }

  try {
    await run({ WebSocket: Socket, url: `ws://${host}/`, log, attempt, connect, open });
    return [...entries];
  } finally {
    for (const socket of sockets) socket.terminate();
  }
}

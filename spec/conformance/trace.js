import { contentOf } from './servers.js';

let lastId = 0;

/**
 * Runs a case, and returns what it logged as JSON values. The case is the application: it uses
 * whatever `realm.WebSocket` is, and cannot tell which server `createServer` makes.
 */
export async function traceOf(run, { realm, host, createServer }) {
  const entries = [];
  const sockets = [];
  const servers = [];
  const log = (...values) => void entries.push(Promise.all(values));

  function describeError(error) {
    if (error instanceof realm.DOMException) return `DOMException ${error.name} ${error.code}`;
    return error instanceof realm.TypeError ? 'TypeError' : `unexpected ${error}`;
  }

  /** The result of an action, or the kind of its exception. */
  function attempt(action) {
    try {
      return action() ?? 'nothing';
    } catch (error) {
      return describeError(error);
    }
  }

  function describeData(data) {
    if (typeof data === 'string') return [data];
    if (data instanceof realm.Blob) return [`Blob '${data.type}'`, contentOf(data)];
    return [data instanceof realm.ArrayBuffer ? 'ArrayBuffer' : 'foreign', contentOf(data)];
  }

  /** A socket that nobody answers. */
  function create(...args) {
    sockets.push(new realm.WebSocket(...args));
    return sockets.at(-1);
  }

  /** A socket whose events are logged before any other listener runs, and its server. */
  function connect(protocols, Socket = realm.WebSocket) {
    const socket = new Socket(`ws://${host}/?id=${++lastId}`, protocols);
    const progress = { messages: 0 };
    sockets.push(socket);
    const watch = (type, details = () => []) =>
      socket.addEventListener(
        type,
        (event) => log(`${type} in ${socket.readyState}`, ...details(event)),
        true,
      );
    watch('open');
    watch('error');
    watch('close', ({ code, reason, wasClean }) => [code, reason, wasClean]);
    watch('message', ({ data }) => (progress.messages++, describeData(data)));
    servers.push(createServer(socket, progress));
    return { socket, server: servers.at(-1) };
  }

  async function open(...args) {
    const pair = connect(...args);
    await pair.server.respond();
    return pair;
  }

  try {
    await run({ realm, host, url: `ws://${host}/`, log, attempt, create, connect, open });
    const text = JSON.stringify(await Promise.all(entries), (_, it) =>
      it === undefined ? 'undefined' : it,
    );
    return JSON.parse(text.replaceAll(host, 'HOST'));
  } finally {
    for (const socket of sockets) realm.WebSocket.prototype.close.call(socket);
    for (const server of servers) await server.abandon?.();
  }
}

// A real server on loopback that does nothing until it is told to, over HTTP. The `ws` package does
// the framing; the sockets are raw, so that a handshake or a close can be held, refused or cut.
import { createHash } from 'node:crypto';
import { EventEmitter, once } from 'node:events';
import { createServer } from 'node:http';
import { json } from 'node:stream/consumers';
import { Receiver, Sender } from 'ws';

const RFC_6455_GUID = '258EAFA5-E914-47DA-95CA-C5AB0DC85B11';
const RESERVED_OPCODE_FRAME = Buffer.from([0x83, 0x00]);

class Wire {
  messages = [];
  pings = [];
  pongs = [];
  closeFrame = null;
  #closeSent = false;
  #changes = new EventEmitter();

  constructor(request, socket) {
    this.request = request;
    this.socket = socket.setNoDelay();
    this.sender = new Sender(socket);
    const receiver = new Receiver({ isServer: true });
    const on = (emitter, event, listener) =>
      emitter.on(event, (...args) => {
        listener(...args);
        this.#changes.emit('change');
      });
    on(receiver, 'message', (data, isBinary) =>
      this.messages.push(isBinary ? [...data] : String(data)),
    );
    on(receiver, 'pong', (data) => this.pongs.push(String(data)));
    on(receiver, 'ping', (data) => {
      this.pings.push(String(data));
      this.sender.pong(data, false);
    });
    on(receiver, 'conclude', (code, reason) => {
      this.closeFrame = [code, String(reason)];
      if (this.#closeSent) socket.end();
    });
    socket.on('data', (chunk) => this.closeFrame || receiver.write(chunk));
    socket.on('end', () => socket.end());
    socket.on('error', () => socket.destroy());
    on(socket, 'close', () => {});
  }

  async #until(condition) {
    while (!condition() && !this.socket.destroyed) await once(this.#changes, 'change');
  }

  headers() {
    return this.request.headers;
  }

  respond(status, given) {
    const { 'sec-websocket-key': key, 'sec-websocket-protocol': offered } = this.request.headers;
    const accepting = {
      upgrade: 'websocket',
      connection: 'Upgrade',
      'sec-websocket-accept': createHash('sha1').update(`${key}${RFC_6455_GUID}`).digest('base64'),
      'sec-websocket-protocol': offered?.split(',')[0],
    };
    const headers = status === 101 ? accepting : { 'content-length': '0' };
    for (const [name, value] of Object.entries(given)) headers[name.toLowerCase()] = value;
    const lines = Object.entries(headers).map(([name, value]) =>
      value ? `${name}: ${value}\r\n` : '',
    );
    this.socket.write(`HTTP/1.1 ${status} Status\r\n${lines.join('')}\r\n`);
  }

  send(messages) {
    for (const data of messages) {
      const binary = typeof data !== 'string';
      this.sender.send(binary ? Buffer.from(data) : data, { binary, fin: true });
    }
  }

  ping(data) {
    this.sender.ping(data, false);
  }

  close(code, reason) {
    this.#closeSent = true;
    this.sender.close(code === 1005 ? undefined : code, reason, false);
    if (this.closeFrame) this.socket.end();
  }

  async answerClose() {
    await this.#until(() => this.closeFrame);
    this.close(...this.closeFrame);
  }

  garble() {
    this.socket.write(RESERVED_OPCODE_FRAME);
  }

  drop() {
    this.socket.end();
  }

  /** Plays a program of served.js. Each burst leaves in one packet. */
  async play(bursts) {
    for (const [index, burst] of bursts.entries()) {
      await this.#until(() => this.messages.length >= index);
      this.socket.cork();
      for (const [name, argument] of burst) {
        if (name === 'respond') this.respond(argument, {});
        else this[name](name === 'send' ? [argument] : argument);
      }
      this.socket.uncork();
    }
  }

  /** All that the client has sent. A pong or a close frame proves that nothing is still on its way. */
  async received(isOpen) {
    if (isOpen) this.ping('flush');
    await this.#until(() => this.closeFrame || this.pongs.includes('flush'));
    this.pongs = this.pongs.filter((data) => data !== 'flush');
    const { messages, closeFrame, pings, pongs } = this;
    return { messages, closeFrame, pings, pongs };
  }
}

/**
 * Starts it. A POST of `{ id, action, args }` acts on the socket whose URL has that `id`.
 *
 * Browsers let one socket at a time connect to an address, and one that was closed just after it was
 * made may still arrive and hold that turn. So a handshake that nobody will answer is cut: one without
 * an `id`, or one that the action `abandon` has named.
 */
export async function startWireServer() {
  const wires = new Map();
  const abandoned = new Set([null]);
  const arrivals = new EventEmitter();

  async function act({ id, action, args }) {
    if (action === 'abandon') {
      abandoned.add(id);
      return void wires.get(id)?.socket.destroy();
    }
    if (!wires.has(id)) await once(arrivals, id);
    return wires.get(id)[action](...args);
  }

  const server = createServer(async (request, response) => {
    const result = await act(await json(request));
    response.setHeader('Access-Control-Allow-Origin', '*').end(JSON.stringify(result ?? null));
  });
  server.on('upgrade', (request, socket) => {
    const query = new URL(request.url, 'ws://127.0.0.1').searchParams;
    const id = query.get('id');
    if (query.has('bursts')) return new Wire(request, socket).play(JSON.parse(query.get('bursts')));
    if (abandoned.has(id)) return socket.destroy();
    wires.set(id, new Wire(request, socket));
    arrivals.emit(id);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return {
    host: `127.0.0.1:${server.address().port}`,
    stop() {
      for (const { socket } of wires.values()) socket.destroy();
      server.close().closeAllConnections();
    },
  };
}

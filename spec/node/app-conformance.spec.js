// The same cases over a real port, through serveApp(), and through relay() to that port.
import { once } from 'node:events';
import http from 'node:http';
import { text } from 'node:stream/consumers';
import { withMock } from 'ws-double';
import { serveApp } from 'ws-double/app';
import { relay } from 'ws-double/traffic';
import { BIG, createBackend, Ws } from '../app/backend.js';
import { pause, until } from '../support/runner.js';

/** Opens a socket, and gives all that both ends have seen once it has closed. */
const talk =
  (path, act = () => {}, ...args) =>
  async ({ host, heard }) => {
    const client = new Ws(`ws://${host}${path}`, ...args);
    const seen = [];
    client.on('upgrade', ({ headers }) => seen.push(headers['set-cookie']));
    client.on('open', () => (seen.push(client.protocol, client.extensions), act(client)));
    client.on('message', (data, binary) => seen.push(binary ? [...data] : `${data}`));
    for (const type of ['ping', 'pong']) client.on(type, (data) => seen.push(`${type} ${data}`));
    client.on('error', () => seen.push('error'));
    const [code, reason] = await new Promise((resolve) =>
      client.on('close', (...it) => resolve(it)),
    );
    if (seen[1] !== 'error' && path !== '/garbage') await until(() => heard.length > 0);
    return [seen, code, `${reason}`, path === '/garbage' || seen[1] === 'error' || heard];
  };
const closeAfter = (count, event) => (client) => {
  let left = count;
  client.on(event, () => --left || client.close(4000, 'é'));
};

const SOCKET_CASES = {
  'text, binary and fragments from the client': talk('/echo', (client) => {
    for (const data of ['', 'é😀', Uint8Array.of(0, 255), 'a'.repeat(70_000)]) client.send(data);
    client.send('b', { fin: false });
    client.send('c');
    closeAfter(5, 'message')(client);
  }),
  'a subprotocol': talk('/echo', (client) => client.close(), ['a', 'b']),
  'no subprotocol in common': talk('/echo', undefined, ['a']),
  "the server's ping": talk('/ping', closeAfter(1, 'message')),
  "the client's ping": talk('/echo', (client) => (client.ping('a'), closeAfter(1, 'pong')(client))),
  'a mute server': talk('/paused', async (client) => {
    client.ping();
    await pause(50);
    client.terminate();
    for (const socket of current.sockets.clients) socket.resume();
  }),
  "the server's close": talk('/close'),
  'a close with no code': talk('/close-bare'),
  'a destroyed socket': talk('/destroy', (client) => client.send('a')),
  'a bad frame': talk('/garbage'),
  async 'a refusal'({ host }) {
    const [request, response] = await once(new Ws(`ws://${host}/refuse`), 'unexpected-response');
    request.on('error', () => {}).destroy();
    return [response.statusCode, response.statusMessage, response.headers['retry-after']];
  },
};

const APP_CASES = {
  'fragments from the server': talk('/fragments', closeAfter(1, 'message')),
  async 'a server that does not read'({ host, sockets }) {
    const client = new Ws(`ws://${host}/paused`);
    await once(client, 'open');
    const sent = new Promise((resolve) => client.send(Buffer.alloc(BIG), resolve));
    await pause(100);
    const held = client.bufferedAmount > 0;
    for (const socket of sockets.clients) socket.resume();
    await sent;
    const left = client.bufferedAmount;
    client.terminate();
    return [held, left];
  },
  async 'a client that does not read'({ host, sockets }) {
    const client = new Ws(`ws://${host}/echo`);
    await once(client, 'open');
    const [far] = sockets.clients;
    client.pause();
    const sent = new Promise((resolve) => far.send(Buffer.alloc(BIG), resolve));
    await pause(100);
    const held = far.bufferedAmount > 0;
    client.resume();
    const [[{ length }]] = await Promise.all([once(client, 'message'), sent]);
    client.terminate();
    return [held, length, far.bufferedAmount];
  },
  async 'server.close()'({ host, server }) {
    const client = new Ws(`ws://${host}/echo`);
    await once(client, 'open');
    const seen = [];
    server.close((error) => seen.push(`closed ${error}`));
    await once(new Ws(`ws://${host}/echo`), 'open').catch(() => seen.push('refused'));
    await fetch(`http://${host}/me`).catch(({ name }) => seen.push(name));
    client.send('still');
    seen.push(`${(await once(client, 'message'))[0]}`);
    client.close();
    await until(() => seen.length === 4);
    return seen;
  },
  async 'bodies of fetch'({ host }) {
    const form = new FormData();
    form.append('a"', 'b\n');
    form.append('file', new Blob([Uint8Array.of(255)], { type: 'image/png' }), 'c.png');
    const seen = [];
    for (const body of [
      'é',
      Uint8Array.of(0, 255),
      new URLSearchParams('a=b c'),
      new Blob(['a']),
    ]) {
      const response = await fetch(`http://${host}/echo`, { method: 'PUT', body });
      const { status, statusText, headers } = response;
      seen.push(status, statusText, headers.get('x-type'), [
        ...Buffer.from(await response.arrayBuffer()),
      ]);
    }
    const echo = await fetch(new Request(`http://${host}/echo`, { method: 'POST', body: form }));
    const direct = await fetch(`http://${host}/echo`, { method: 'POST', body: form });
    for (const { body, headers } of [echo, direct]) {
      const init = { headers: { 'Content-Type': headers.get('x-type') } };
      const read = await new Response(body, init).formData();
      seen.push([...read.keys()], read.get('a"'), read.get('file').type, read.get('file').size);
    }
    return seen;
  },
  async 'a stream both ways'({ host }) {
    const { readable, writable } = new TransformStream();
    const writer = writable.getWriter();
    void writer.write(Buffer.from('a'));
    const init = { method: 'POST', body: readable, duplex: 'half' };
    const reader = (await fetch(`http://${host}/echo`, init)).body.getReader();
    const first = await reader.read();
    await writer.write(Buffer.from('b'));
    const second = await reader.read();
    await writer.close();
    return [...first.value, ...second.value, (await reader.read()).done];
  },
  async 'redirects, a cut body and an abort'({ host }) {
    const init = { method: 'POST', body: 'a', credentials: 'omit' };
    const followed = await fetch(`http://${host}/login`, init);
    const manual = await fetch(`http://${host}/login`, { ...init, redirect: 'manual' });
    const failures = [
      fetch(`http://${host}/login`, { ...init, redirect: 'error' }),
      fetch(`http://${host}/cut`).then((response) => response.text()),
      fetch(`http://${host}/never`, { signal: AbortSignal.timeout(20) }),
    ].map((promise) => promise.catch(({ name }) => name));
    const where = [new URL(followed.url).pathname, followed.redirected, await followed.text()];
    return [where, manual.status, manual.headers.getSetCookie(), await Promise.all(failures)];
  },
  async "Node's http"({ host }) {
    const request = http.request(`http://${host}/echo`, { method: 'POST' });
    request.write('a');
    const [response] = await once(request, 'response');
    request.end('b');
    const idle = http.get(`http://${host}/never`, { timeout: 20 });
    await once(idle, 'timeout');
    const [{ code }] = await once(idle.destroy(), 'error');
    return [response.statusCode, await text(response), code];
  },
};

let current;

async function onPort(run) {
  const backend = (current = createBackend());
  await once(backend.server.listen(0, '127.0.0.1'), 'listening');
  try {
    return await run({ ...backend, host: `127.0.0.1:${backend.server.address().port}` });
  } finally {
    backend.server.close().closeAllConnections();
  }
}

const inMemory = (run) =>
  withMock(() => {
    const backend = (current = createBackend());
    serveApp('http://example.test', backend.server);
    return run({ ...backend, host: 'example.test' });
  });

const relayed = (run) =>
  onPort((backend) => withMock(() => (relay('*'), run(backend)), { node: true }));

describe('serveApp() is as a real port for', () => {
  for (const [name, run] of Object.entries({ ...SOCKET_CASES, ...APP_CASES })) {
    it(name, async () => expect(await inMemory(run)).toEqual(await onPort(run)), 10_000);
  }
});

describe("relay() is as a direct connection, to a 'ws' client, for", () => {
  for (const [name, run] of Object.entries(SOCKET_CASES)) {
    // The relay's own socket finds the fault, and never tells its response.
    if (name === 'no subprotocol in common') continue;
    it(name, async () => expect(await relayed(run)).toEqual(await onPort(run)), 10_000);
  }
});

// The same cases on a real port and in memory, where the server calls listen() itself.
import { once } from 'node:events';
import http, { get as copiedGet } from 'node:http';
import https from 'node:https';
import { connect, createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { Readable } from 'node:stream';
import { text } from 'node:stream/consumers';
import { brotliCompressSync, deflateSync, gzipSync } from 'node:zlib';
import Ws, { WebSocketServer } from 'ws';
import { serve, withMock } from 'ws-double';
import { serveApp } from 'ws-double/app';
import { runModule } from '../support/node-script.js';
import { pause, until } from '../support/runner.js';

const CHUNK = Buffer.alloc(65_536, 'a');
const opened = async (host) => {
  const client = new Ws(`ws://${host}/`);
  await once(client, 'open');
  return client;
};
const onSocket = (server, listener) => new WebSocketServer({ server }).on('connection', listener);
const overlapping = (seen) => async (data) => (
  seen.push(`<${data}`),
  await null,
  seen.push(`${data}>`)
);

/** Whether a loop that heeds `bufferedAmount` ends between 1 and 64 MB. */
function sendsAFewMegabytes(socket) {
  let count = 0;
  for (; socket.bufferedAmount === 0 && count < 1024; count++) socket.send(CHUNK);
  return count > 16 && count < 1024;
}

const endless = () =>
  new Readable({
    read() {
      this.push(CHUNK);
    },
  });

const describeRequest = async (request, response) => {
  if (request.url === '/moved') return response.writeHead(307, { Location: '/' }).end();
  const { 'content-length': length, 'transfer-encoding': coding, 'x-a': own } = request.headers;
  response.end(`${request.method} ${length} ${coding} ${own} ${await text(request)}`);
};
const outcomeOf = (promise) =>
  promise.then(
    async (response) => `${response.status} ${await response.text()}`,
    ({ name, message }) => `${name}: ${message}`,
  );

const CASES = {
  async 'what a client sends in one task'(server, host) {
    const seen = [];
    onSocket(server, (socket) => socket.on('message', overlapping(seen)));
    const client = await opened(host);
    for (const data of 'abc') client.send(data);
    await until(() => seen.length === 6);
    return seen;
  },
  async 'what a server sends in one task'(server, host) {
    const seen = [];
    onSocket(server, (it) => it.on('message', () => [...'abc'].forEach((data) => it.send(data))));
    (await opened(host)).on('message', overlapping(seen)).send('go');
    await until(() => seen.length === 6);
    return seen;
  },
  async 'a loop of sends, each way'(server, host) {
    const sockets = onSocket(server, () => {});
    const client = await opened(host);
    const ends = [client, ...sockets.clients];
    const results = ends.map(sendsAFewMegabytes);
    await until(() => ends.every((it) => it.bufferedAmount === 0));
    return results;
  },
  async 'an endless response'(server, host) {
    let isClosed = false;
    server.on('request', (_, it) => endless().pipe(it.on('close', () => (isClosed = true))));
    const reader = (await fetch(`http://${host}/`)).body.getReader();
    await pause(20);
    for (let read = 0; read < 10e6;) read += (await reader.read()).value.length;
    await reader.cancel();
    await until(() => isClosed);
    return isClosed;
  },
  async 'an endless request'(server, host) {
    let read = 0;
    server.on('request', (it) =>
      it.on('data', ({ length }) => (read += length)).on('error', String),
    );
    const request = endless().pipe(http.request(`http://${host}/`, { method: 'POST' }));
    await until(() => read > 10e6);
    return (await once(request.destroy(), 'error'))[0].syscall === 'connect';
  },
  async 'handshakes that are wrong'(server, host) {
    onSocket(server, () => {});
    const headers = { Connection: 'Upgrade', Upgrade: 'websocket' };
    const key = { 'Sec-WebSocket-Key': 'MDEyMzQ1Njc4OWFiY2RlZg==' };
    const statuses = [];
    for (const options of [
      { method: 'POST', headers },
      { headers },
      { headers: { ...headers, ...key, 'Sec-WebSocket-Version': '7' } },
    ]) {
      const [response] = await once(http.request(`http://${host}/`, options).end(), 'response');
      statuses.push(response.resume().statusCode);
    }
    return statuses;
  },
  async "a client's own key"(server, host) {
    let [sent, heard] = [];
    onSocket(server, (_, { headers }) => (heard = headers['sec-websocket-key']));
    const finishRequest = (it) => ((sent = it.getHeader('sec-websocket-key')), it.end());
    await once(new Ws(`ws://${host}/`, { finishRequest }), 'open');
    return sent === heard;
  },
  async 'close() and a new listen()'(server, host) {
    server.on('request', (_, response) => response.setHeader('Connection', 'close').end('up'));
    const { port } = server.address();
    await once(server.close(), 'close');
    const seen = [server.listening, server.address(), await outcomeOf(fetch(`http://${host}/`))];
    await once(server.listen(port, '127.0.0.1'), 'listening');
    return [...seen, server.listening, await outcomeOf(fetch(`http://${host}/`))];
  },
  async "the sockets' events"(server, host) {
    const [near, far] = [[], []];
    const note = (socket, list) =>
      ['connect', 'end', 'close'].forEach((type) => socket.on(type, () => list.push(type)));
    server.on('connection', (socket) => note(socket, far));
    onSocket(server, () => {});
    const finishRequest = (it) => it.on('socket', (socket) => note(socket, near)).end();
    const client = new Ws(`ws://${host}/`, { finishRequest });
    await once(client, 'open');
    const count = await new Promise((resolve) => server.getConnections((_, it) => resolve(it)));
    client.terminate();
    await until(() => far.includes('close') && near.includes('close'));
    return [near, far, count];
  },
  async "fetch's arguments"(server, host) {
    server.on('request', describeRequest);
    const url = `http://${host}/`;
    const used = new Request(url, { method: 'PUT', body: 'a' });
    const stream = () => ({ method: 'DELETE', body: new Blob(['a']).stream(), duplex: 'half' });
    const outcomes = [];
    for (const args of [
      [url, { body: 'a' }],
      [url, { method: 'patch' }],
      [url, { method: 'put' }],
      [url, { method: 'TRACE' }],
      [
        url,
        {
          headers: [
            ['X-A', ' 1 '],
            ['x-a', '2'],
          ],
        },
      ],
      [url, { headers: { 'X-A': 'a\nb' } }],
      [url, { ...stream(), duplex: undefined }],
      [url, stream()],
      [new Request(url, stream())],
      [new Request(url, { method: 'DELETE', body: 'é' })],
      [new Request(`${url}moved`, { method: 'POST', body: 'é' })],
      [`${url}moved`, stream()],
      [used],
      [used],
    ]) {
      outcomes.push(await outcomeOf(fetch(...args)));
    }
    return outcomes;
  },
  async 'encoded answers'(server, host) {
    const CODINGS = { gzip: gzipSync, deflate: deflateSync, br: brotliCompressSync, other: String };
    server.on('request', ({ url, headers }, response) =>
      response
        .writeHead(200, { 'Content-Encoding': url.slice(1) })
        .end(CODINGS[url.slice(1)](headers['accept-encoding'])),
    );
    return Promise.all(Object.keys(CODINGS).map((it) => outcomeOf(fetch(`http://${host}/${it}`))));
  },
  async 'a response to HEAD, and a clone'(server, host) {
    server.on('request', (_, response) => response.end('a'));
    const response = await fetch(`http://${host}/`, { method: 'HEAD' });
    return [response.body, response.type, response.clone().url === `http://${host}/`];
  },
  async "a copy of http.get, and https with http's agent"(server, host) {
    server.on('request', (_, response) => response.end('here'));
    const [hostname, port] = host.split(':');
    const options = { protocol: 'http:', agent: http.globalAgent, hostname, port };
    const requests = [copiedGet(`http://${host}/`), https.get(options)];
    return Promise.all(requests.map(async (it) => text((await once(it, 'response'))[0])));
  },
};

async function onPort(run) {
  const [server, sockets] = [http.createServer(), []];
  server.on('connection', (socket) => sockets.push(socket));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return run(server, `127.0.0.1:${server.address().port}`).finally(() => {
    for (const socket of sockets) socket.destroy();
    server.close();
  });
}

const inMemory = (run) =>
  withMock(async () => {
    let server;
    serveApp('http://127.0.0.1:1', () => void (server = http.createServer().listen(1)));
    await once(server, 'listening');
    return run(server, '127.0.0.1:1');
  });

describe('a started server is as on a real port for', () => {
  for (const [name, run] of Object.entries(CASES)) {
    it(name, async () => expect(await inMemory(run)).toEqual(await onPort(run)), 20_000);
  }
});

describe('a served server', () => {
  it('goes on after it was lent a port, as by supertest', () =>
    withMock(async () => {
      const server = http.createServer((_, it) => it.setHeader('Connection', 'close').end('up'));
      serveApp('http://example.test', server);
      await once(server.listen(0, '127.0.0.1'), 'listening');
      const answers = [await outcomeOf(fetch(`http://127.0.0.1:${server.address().port}/`))];
      await once(server.close(), 'close');
      answers.push(await outcomeOf(fetch('http://example.test/')));
      expect(answers).toEqual(['200 up', '200 up']);
    }));

  it('is reached beside nock, which was loaded first and forbids the network', () => {
    const code = `
      import nock from 'nock';
      import { once } from 'node:events';
      import { createServer } from 'node:http';
      import Ws from 'ws';
      import { install, serve, uninstall } from 'ws-double';
      import { serveApp } from 'ws-double/app';
      nock.disableNetConnect();
      install({ node: true });
      serveApp('http://127.0.0.1:1', createServer((_, response) => response.end('up')));
      serve('/chat');
      await once(new Ws('ws://127.0.0.1:2/chat'), 'open');
      console.log(await (await fetch('http://127.0.0.1:1/')).text());
      uninstall();`;
    expect(runModule(code)).toBe('up');
  });
});

describe('with node: true, these stay real:', () => {
  it('a client of a Unix socket', async () => {
    const [server, path] = [http.createServer(), `${tmpdir()}/ws-double-${process.pid}.sock`];
    onSocket(server, (socket) => socket.close(4000));
    await once(server.listen(path), 'listening');
    const talk = () => once(new Ws(`ws+unix:${path}:/`), 'close');
    expect((await withMock(talk, { node: true }).finally(() => server.close()))[0]).toBe(4000);
  });

  it('TCP whose server speaks first, on a host that a wildcard has matched', async () => {
    const server = createServer((socket) => socket.end('hello'));
    await once(server.listen(0, '127.0.0.1'), 'listening');
    const talk = () => (
      serve('ws://127.0.0.1:*/c'),
      text(connect(server.address().port, '127.0.0.1'))
    );
    expect(await withMock(talk, { node: true }).finally(() => server.close())).toBe('hello');
  });
});

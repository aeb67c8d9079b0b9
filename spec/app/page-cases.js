// What a server sees of a page's requests, and the page of its answers. Each case runs in Chromium against
// a real port, and in jsdom against serveApp(). A case is sent to the browser as text, so it stands alone.
import { createServer } from 'node:http';
import { Ws } from './backend.js';

export function createEchoServer() {
  const server = createServer(({ url, headers }, response) => {
    if (url === '/moved') response.writeHead(302, { Location: '/', 'Set-Cookie': 'moved=1' });
    if (url === '/login') response.setHeader('Set-Cookie', 'sid=bob');
    response.end(JSON.stringify(headers));
  });
  new Ws.WebSocketServer({ server }).on('connection', (socket, { headers }) =>
    socket.send(JSON.stringify(headers)),
  );
  return server;
}

export const FETCH_CASES = {
  'cannot set Cookie': {
    run: async () => {
      await fetch('/login');
      return (await (await fetch('/', { headers: { Cookie: 'sid=alice' } })).json()).cookie;
    },
    expected: 'sid=bob',
  },
  'cannot set Origin': {
    run: async () => {
      const response = await fetch('/', { method: 'POST', headers: { Origin: 'https://a.test' } });
      return (await response.json()).origin.replace(location.origin, 'OWN');
    },
    expected: 'OWN',
  },
  'cannot set Host': {
    run: async () => {
      const response = await fetch('/', { headers: { Host: 'a.test' } });
      return (await response.json()).host.replace(location.host, 'OWN');
    },
    expected: 'OWN',
  },
  'cannot read Set-Cookie': {
    run: async () => (await fetch('/login')).headers.get('set-cookie'),
    expected: null,
  },
  "gets an opaque response for redirect: 'manual'": {
    run: async () => {
      const response = await fetch('/moved', { redirect: 'manual' });
      const { type, status, ok, url, body, redirected } = response;
      const headers = [...response.headers];
      return { type, status, ok, path: new URL(url).pathname, body, redirected, headers };
    },
    expected: {
      type: 'opaqueredirect',
      status: 0,
      ok: false,
      path: '/moved',
      body: null,
      redirected: false,
      headers: [],
    },
  },
  'keeps the cookies of a redirect that it does not follow': {
    run: async () => {
      await fetch('/moved', { redirect: 'manual' });
      return document.cookie;
    },
    expected: 'moved=1',
  },
  "sends the browser's User-Agent": {
    run: async () => {
      const response = await fetch('/', { headers: { 'User-Agent': 'mine' } });
      return (await response.json())['user-agent'].replace(navigator.userAgent, 'OWN');
    },
    expected: 'OWN',
  },
};

/** Returns what the server has got of the first header. */
async function sendByXhr(headers) {
  const request = new XMLHttpRequest();
  request.open('GET', '/');
  for (const [name, value] of headers) request.setRequestHeader(name, value);
  request.send();
  await new Promise((resolve) => (request.onload = resolve));
  return JSON.parse(request.responseText)[headers[0][0].toLowerCase()] ?? null;
}

export const OTHER_CASES = {
  'joins a header that XHR sets twice': {
    run: sendByXhr,
    argument: [
      ['X-Tag', 'a'],
      ['x-tag', 'b'],
    ],
    expected: 'a, b',
  },
  'cannot set Cookie with XHR': {
    run: sendByXhr,
    argument: [['Cookie', 'sid=alice']],
    expected: null,
  },
  "sends the browser's User-Agent in a handshake": {
    run: async () => {
      const socket = new WebSocket(`ws://${location.host}/`);
      const { data } = await new Promise((resolve) => (socket.onmessage = resolve));
      socket.close();
      return JSON.parse(data)['user-agent'].replace(navigator.userAgent, 'OWN');
    },
    expected: 'OWN',
  },
};

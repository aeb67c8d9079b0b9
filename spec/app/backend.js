// A server with one path for each thing that a connection can do.
import { createServer } from 'node:http';
import { createRequire } from 'node:module';

// By path: under jsdom the package's name leads to a stub.
export const Ws = createRequire(`${process.cwd()}/package.json`)('./node_modules/ws/index.js');

export const BIG = 48 * 2 ** 20;

const SOCKETS = {
  '/echo': (socket) => socket.on('message', (data, binary) => socket.send(data, { binary })),
  '/fragments': (socket) => (socket.send('é', { fin: false }), socket.ping(), socket.send('😀')),
  '/ping': (socket) => socket.on('pong', (data) => socket.send(`pong ${data}`)).ping('there?'),
  '/close': (socket) => (socket.send('last'), socket.close(4001, 'Bye')),
  '/close-bare': (socket) => socket.close(),
  '/destroy': (socket) => socket.on('message', () => socket.terminate()),
  '/garbage': (socket) => socket._socket.write(Buffer.of(0x83, 0)),
  '/paused': (socket) => socket.pause(),
  '/cookie': (socket, { headers }) => socket.send(`${headers.cookie}`),
};

const PAGES = {
  '/login': (_, response) =>
    response
      .writeHead(303, {
        Location: '/me',
        'Set-Cookie': [
          'id=7; HttpOnly',
          'deep=1; Path=/me',
          'old=1; Max-Age=0',
          'far=1; Domain=a.b',
        ],
      })
      .end(),
  '/me': ({ method, headers }, response) => response.end(`${method} ${headers.cookie}`),
  '/echo'(request, response) {
    response.writeHead(201, 'Made', { 'X-Type': request.headers['content-type'] ?? '' });
    request.pipe(response);
  },
  '/cut': (_, response) => response.write('a', () => setTimeout(() => response.destroy(), 20)),
  '/never': () => {},
};

export function createBackend() {
  const heard = [];
  const server = createServer((request, response) => {
    response.setHeader('Access-Control-Allow-Origin', '*');
    PAGES[request.url](request, response);
  });
  const sockets = new Ws.WebSocketServer({
    server,
    perMessageDeflate: false,
    handleProtocols: (offered) => offered.has('b') && 'b',
    verifyClient: ({ req }, done) =>
      done(req.url !== '/refuse', 429, 'Later', { 'Retry-After': '7' }),
  });
  sockets.on('headers', (lines) => lines.push('Set-Cookie: a=1', 'Set-Cookie: b=2, 3'));
  sockets.on('connection', (socket, request) => {
    socket.on('close', (code, reason) => heard.push(`${code} ${reason}`)).on('error', () => {});
    SOCKETS[request.url](socket, request);
  });
  return { server, sockets, heard };
}

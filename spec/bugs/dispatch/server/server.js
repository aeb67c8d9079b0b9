import { createServer } from 'node:http';
import { WebSocketServer } from 'ws';
import { Commands } from './commands.js';
import { Roster } from './roster.js';
import { Session } from './session.js';
import { grantToken } from './tokens.js';

const GOING_AWAY = 1001;

/** Starts the HTTP server, and the WebSocket server on top of it. */
export function startServer(store, bug) {
  const roster = new Roster(bug);
  const commands = new Commands(store, roster, bug);

  const http = createServer(async (request, response) => {
    const { pathname, searchParams } = new URL(request.url, 'http://dispatch.test');
    if (pathname === '/tokens') {
      sendJson(response, grantToken(searchParams.get('user')));
    } else if (pathname === '/jobs') {
      sendJson(response, await store.readSnapshot(searchParams.get('zone')));
    } else {
      response.writeHead(404).end();
    }
  });

  const sockets = new WebSocketServer({ server: http, path: '/live' });
  sockets.on('connection', (socket) => new Session(socket, { store, roster, commands, bug }));

  process.once('SIGTERM', () => {
    for (const socket of sockets.clients) socket.close(GOING_AWAY, 'Shutting down');
    sockets.close();
    http.close();
  });
  return http.listen(80, '127.0.0.1');
}

function sendJson(response, body) {
  response.writeHead(200, { 'content-type': 'application/json' }).end(JSON.stringify(body));
}

import { createServer } from 'node:http';
import { serveApp } from 'ws-double/app';

serveApp('/api', createServer(), { headers: { Cookie: 'a=1' } }).goOffline();
const server = serveApp('/api', async () => void createServer().listen(3000));
server.crash();
server.restart() satisfies Promise<void>;
// @ts-expect-error -- a request listener is no server
serveApp('/api', (request: unknown, response: unknown) => [request, response]);

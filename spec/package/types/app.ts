import { createServer } from 'node:http';
import { serveApp } from 'ws-double/app';

serveApp('/api', createServer(), { headers: { Cookie: 'a=1' } }).goOffline();
// @ts-expect-error -- a request listener is no server
serveApp('/api', () => {});

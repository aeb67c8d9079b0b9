// Playwright lets a shared or service worker start, and its command to Chromium is always queued before
// ours. So on a busy machine the worker's first lines may run before our script, and open a real socket.
// We cannot prevent that by serving a script in the worker's place: Chromium would count such a script as
// coming from a public address, and keep it from servers on loopback. So we look for those sockets afterwards.
import type { CommandResult } from './devtools.js';

/** `this` is the list of objects that inherit from `WebSocket.prototype`. For a subclass's prototype, `url` throws. */
const LIST_URLS = `function () {
  return this.flatMap((socket) => { try { return socket.url; } catch { return []; } });
}`;

/** Runs the script in a worker at once. Resolves to the URLs of the real sockets that were already there. */
export async function findEarlySockets(
  ask: (method: string, params: object) => Promise<CommandResult>,
  script: string,
): Promise<string[]> {
  const realPrototype = await ask('Runtime.evaluate', {
    expression: `{ const { prototype } = self.WebSocket; ${script}; prototype }`,
  });
  const { objects } = await ask('Runtime.queryObjects', {
    prototypeObjectId: realPrototype.result!.objectId,
  });
  const urls = await ask('Runtime.callFunctionOn', {
    objectId: objects!.objectId,
    functionDeclaration: LIST_URLS,
    returnByValue: true,
  });
  return urls.result!.value as string[];
}

// Playwright lets a shared or service worker start, and its word to Chromium is always queued before ours.
// So on a busy machine the worker's first lines may run before our script. We cannot hold them back: a
// script that we served in the worker's place would count as public, and lose its way to loopback.

/** A debugger command's result. */
export type Ask = (method: string, params: object) => Promise<Answer>;

export interface Answer {
  result?: { objectId?: string; value?: unknown };
  objects?: { objectId: string };
}

/** Prototypes inherit from it too, and their `url` throws. */
const LIST_URLS = `function () {
  return this.flatMap((socket) => { try { return socket.url; } catch { return []; } });
}`;

/** Runs the script in a worker at once. Resolves to the URLs of the real sockets that are there. */
export async function findEarlySockets(ask: Ask, script: string): Promise<string[]> {
  const real = await ask('Runtime.evaluate', {
    expression: `{ const { prototype } = self.WebSocket; ${script}; prototype }`,
  });
  const { objects } = await ask('Runtime.queryObjects', {
    prototypeObjectId: real.result!.objectId,
  });
  const urls = await ask('Runtime.callFunctionOn', {
    objectId: objects!.objectId,
    functionDeclaration: LIST_URLS,
    returnByValue: true,
  });
  return urls.result!.value as string[];
}

// A default Socket.IO client begins with HTTP polling, so a HAR's socket lacks the start of its session.
import { truncate } from '../../base/preview.js';
import { currentInstallation } from '../../installation/current.js';
import type { HttpRequest } from '../../platform/http/request.js';
import type { TextHandler } from '../../platform/http/text-request.js';
import { badHar } from './har/errors.js';
import type { RecordedSocket } from './har/sockets.js';

export function beginsAtUpgrade({ messages }: RecordedSocket): boolean {
  return messages[0]?.data === '2probe';
}

export function upgradeError({ address }: RecordedSocket): Error {
  return badHar(
    `the Socket.IO session at ${truncate(address.origin + address.pathname)} begins at the upgrade (2probe), so its start was ` +
      "HTTP polling, which is not replayed. Record it, and test, with transports: ['websocket'], or use serveSocketIo().",
  );
}

/** Such a client would never come to the socket, and would poll the real host. */
export function refusePolling(
  recorded: RecordedSocket | undefined,
  { url }: HttpRequest,
): TextHandler | undefined {
  if (!recorded || !url.includes('transport=polling')) return undefined;
  return () => currentInstallation()?.report(upgradeError(recorded));
}

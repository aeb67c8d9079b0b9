// Runs first in each document and worker. It holds the usual fake, and the test's process plays its server.
import { isBytes, viewOf, type Bytes } from '../../base/bytes.js';
import { fromBase64, toBase64 } from '../../base/encodings.js';
import { currentInstallation } from '../../installation/current.js';
import type { InstallOptions } from '../../installation/install-options.js';
import { installWith, yieldToInstall } from '../../installation/install.js';
import { Setup } from '../../installation/setup.js';
import type { Connection } from '../../network/connection/connection.js';
import { passMessage } from '../../network/connection/messages.js';
import { stepTask, type Task } from '../../network/scheduler/task.js';
import { patchFetch } from '../../platform/http/fetch/patch.js';
import { toHttpRoute, type TextRequest, type TextRoute } from '../../platform/http/text-request.js';
import { patchXhr } from '../../platform/http/xhr/patch.js';
import { constructReal } from '../../platform/websocket/real-class.js';
import type { BrowserClient } from '../../platform/websocket/socket/browser-client.js';
import type { ToNode, ToPage, WorkerStart } from '../wire.js';
import { Channel } from './test-process.js';
import { isReloadSocket } from './dev-servers.js';
import { joinToReal } from './real-socket.js';
import { wrapWorker } from './worker-start.js';

/** Only a request of this shape waits to hear whether a protocol server takes it. */
const PROTOCOL_REQUEST =
  /[?&]transport=polling|\/negotiate\?(.*&)?negotiateVersion=|\/(info|xhr|xhr_send|xhr_streaming)\?(.*&)?t=\d+/;

/** `workers` has this very script, where workers can be reached. */
export function start(given: InstallOptions['only'], workers: WorkerStart | undefined): void {
  if (currentInstallation()) return;
  if (workers && 'Worker' in globalThis) wrapWorker(workers);
  // A shared or service worker asks the test's process about each socket.
  const isShared =
    'SharedWorkerGlobalScope' in globalThis || 'ServiceWorkerGlobalScope' in globalThis;
  const only = isShared ? undefined : given;
  const sockets = new Map<number, Connection>();
  const requests = new Map<number, TextRequest>();
  const reports = new Map<number, () => void>();
  let lastId = 0;
  const setup = new Setup({ only });
  // The page script may take over.
  yieldToInstall(setup);
  if (only === undefined) {
    setup.urlFilter = { fakes: (address, protocols) => !isReloadSocket(address, protocols) };
  } else {
    setup.events.on('realSocket', ({ href }) => channel.send(['real', href]));
  }
  setup.events.on('realStream', (url) => channel.send(['stream', url]));
  const installation = installWith(setup);
  installation.connectionHandler = {
    take(connection): void {
      sockets.set(++lastId, connection);
      reports.set(lastId, report(channel, lastId, connection));
    },
  };
  const { scheduler } = installation.network;
  const channel = new Channel((batch) => {
    const isIdle = !scheduler.next();
    const [first] = batch.map((message): Task => {
      const link = sockets.get(message[1])?.link;
      const action = (): void => obey(message);
      return link ? stepTask(link.queueAtServer(action), 'script') : scheduler.post(action);
    });
    try {
      // The batch has come in a task of its own, which its first event can have.
      if (isIdle && first) scheduler.run(first);
    } catch (error) {
      installation.report(error);
    }
  });

  const route: TextRoute = ({ method, url, headers }) => {
    if (!PROTOCOL_REQUEST.test(url)) return undefined;
    return (exchange) => {
      const id = ++lastId;
      requests.set(id, exchange);
      exchange.onAbort = (): void => channel.send(['abort', id]);
      channel.send(['http', id, method, url, headers, exchange.body]);
    };
  };
  patchXhr(globalThis, toHttpRoute(route));
  patchFetch(globalThis, toHttpRoute(route));

  function obey(message: ToPage): void {
    const id = message[1];
    const request = requests.get(id);
    const connection = sockets.get(id);
    if (message[0] === 'sync') return channel.send(['synced', id]);
    if (connection && message[0] === 'dial') {
      const { address, protocols } = connection.request;
      reports.get(id)!();
      try {
        return joinToReal(
          connection,
          constructReal(installation.setup.fakeClass, [address.href, protocols]),
        );
      } catch {
        // Such as for mixed content, which a real constructor would have thrown for.
        return connection.drop();
      }
    }
    if (connection) return play(connection, message);
    requests.delete(id);
    if (message[0] === 'respond') request?.respond(message[2], message[3], message[4]);
    else if (message[0] === 'fail') request?.fail();
    else request?.passOn();
  }
}

/** Returns how to stop. */
function report(channel: Channel, id: number, connection: Connection): () => void {
  const { history, request } = connection;
  const { address, protocols } = request;
  const toBytes = (bytes: Bytes): ToNode => ['bytes', id, toBase64(viewOf(bytes))];
  channel.send(['connect', id, address.href, address.typed, protocols, origin]);

  const stop = connection.history.observe((entry) => {
    if (entry.type === 'sent' || entry.type === 'unsent') {
      const { data } = entry;
      if (typeof data === 'string') channel.send(['text', id, data]);
      else channel.send(isBytes(data) ? toBytes(data) : data.arrayBuffer().then(toBytes));
    } else if (entry.type === 'closing' && entry.by === 'application') {
      channel.send(['close', id, entry.code, entry.reason]);
    }
  });
  // The transcript that counts is in the test's process.
  history.observe(() => {
    history.forgetEntries();
    connection.sent.length = 0;
  });

  const client = connection.client as BrowserClient;
  const { registry } = client;
  registry.onChange = (): void => {
    const all = client.listenedTypes();
    const added = [...new Set(all)].flatMap((type) => client.listeners(type).map(() => type));
    channel.send(['listeners', id, all, added]);
  };
  return () => (stop(), (registry.onChange = undefined));
}

function play(connection: Connection, message: ToPage): void {
  if (message[0] === 'open') {
    const headers = {
      'Sec-WebSocket-Protocol': message[2],
      'Sec-WebSocket-Extensions': message[3],
    };
    connection.openHandshake.respondWith({ headers });
  } else if (message[0] === 'text' || message[0] === 'bytes') {
    passMessage(connection, message[0] === 'text' ? message[2] : fromBase64(message[2])!);
  } else if (message[0] === 'end') {
    connection.endByServer({
      details: message[2],
      failure: message[3] ?? undefined,
      hold: message[4],
    });
  } else if (message[0] === 'stall') {
    connection.link[message[2] ? 'stall' : 'resume']();
  } else if (message[0] === 'through') connection.link.letThrough(message[2]);
}

// `ws-double/signalr`: a hub that speaks SignalR's JSON protocol. A client first negotiates over HTTP,
// and then opens a socket. A session reads that socket, and calls the test's handlers.
import { A_BOOLEAN, A_FUNCTION, A_STRING, checkFields, checkValue } from '../../../base/checks.js';
import { forEachThenThrow, usageErrorIn } from '../../../base/errors.js';
import { compilePattern, type UrlPattern } from '../../../network/url-pattern.js';
import { AwaitableQueue } from '../shared/awaitable-queue.js';
import type { AnyCalls } from '../shared/call-types.js';
import { Calls } from '../shared/calls.js';
import type { Transport } from '../shared/transport.js';
import { ServerCore } from '../shared/server-core.js';
import { Negotiation, matchHub } from './negotiation.js';
import { SignalRSession } from './session.js';
import type { SignalRClient, SignalRCloseOptions, SignalROptions, SignalRServer } from './types.js';

export type { SignalRClient, SignalROptions, SignalRServer } from './types.js';

const CALL = 'serveSignalR()';

/**
 * Starts a hub that speaks SignalR's JSON protocol. Call it before your client's `build()`. The
 * type arguments name the hub's methods, and those of its clients.
 *
 * @example
 * const hub = serveSignalR('https://example.test/hub');
 * hub.on('Add', (a, b) => a + b);
 */
export function serveSignalR<Hub = AnyCalls, Client = AnyCalls>(
  pattern: UrlPattern,
  options: SignalROptions = {},
): SignalRServer<Hub, Client> {
  checkFields(CALL, 'option', options, { authorize: A_FUNCTION });
  const core: ServerCore = new ServerCore({
    call: CALL,
    matcher: matchHub(compilePattern(CALL, pattern)),
    routeHttp: (request) => negotiation.route(request),
    handshake: (connection) => negotiation.answerHandshake(connection),
    createSession: (transport) =>
      new SignalRSession(transport, { core, calls, addClient, removeClient }),
  });
  const negotiation = new Negotiation(core, options.authorize);
  const calls = new Calls(core, 'call', (name) => name.toLowerCase());
  const newClients = new AwaitableQueue<SignalRClient>(core);
  const clients = new Map<SignalRSession, SignalRClient>();
  // No ping timer may outlive the server.
  core.server.atStop(() => {
    for (const session of clients.keys()) session.keepAlive.stop();
  });

  function addClient(session: SignalRSession, transport: Transport): void {
    const client: SignalRClient = {
      ...negotiation.identify(transport.connection),
      ...createSenders(() => {
        core.handleReceived();
        return session.isOpen ? [session] : [];
      }),
    };
    clients.set(session, client);
    newClients.add(client);
  }

  function removeClient(session: SignalRSession): void {
    clients.delete(session);
  }

  function openSessions(): SignalRSession[] {
    core.handleReceived();
    return [...clients.keys()].filter(({ isOpen }) => isOpen);
  }

  const server: SignalRServer = {
    ...core.controls(),
    ...createSenders(openSessions),
    on: (method, handler) => calls.on(method, handler),
    received: (method) => calls.received(method),
    nextCall: (method, waitOptions) => calls.next('nextCall()', method, waitOptions),
    clients: () => openSessions().map((session) => clients.get(session)!),
    nextClient: (waitOptions) =>
      newClients.next('nextClient()', 'a client to connect', waitOptions),
    clearReceived(): void {
      core.handleReceived();
      calls.clear();
    },
  };
  return server as unknown as SignalRServer<Hub, Client>;
}

/** The members that the hub and each of its clients have in common. They differ in their recipients. */
function createSenders(
  findRecipients: () => SignalRSession[],
): Pick<SignalRClient, 'emit' | 'invoke' | 'close'> {
  return {
    emit(method, ...args): void {
      checkValue('emit()', 'the method', method, A_STRING);
      forEachThenThrow(findRecipients(), (session) => session.emit(method, args));
    },
    invoke(method, ...args): Promise<unknown> {
      checkValue('invoke()', 'the method', method, A_STRING);
      const newest = findRecipients().at(-1);
      if (!newest) {
        throw usageErrorIn('invoke()', "no client is connected. Await the client's start() first.");
      }
      return new Promise((resolve, reject) => {
        newest.invoke(method, args, ({ result, error }) => {
          if (error === undefined) resolve(result);
          else reject(new Error(String(error)));
        });
      });
    },
    close(options: SignalRCloseOptions = {}): void {
      checkFields('close()', 'option', options, { error: A_STRING, allowReconnect: A_BOOLEAN });
      forEachThenThrow(findRecipients(), (session) => session.close(options));
    },
  };
}

import { A_BOOLEAN, A_FUNCTION, A_STRING, checkFields, checkValue } from '../../../base/checks.js';
import { forEachThenThrow, usageErrorIn } from '../../../base/errors.js';
import { compilePattern, type UrlPattern } from '../../../network/url-pattern.js';
import { Calls, type AnyCalls } from '../shared/calls.js';
import { Handouts } from '../shared/awaitable-queue.js';
import { ServerCore } from '../shared/server-core.js';
import type { Peer } from '../shared/peer.js';
import { Admission, matchHub } from './admission.js';
import { SignalRSession } from './session.js';
import type { SignalRClient, SignalRCloseOptions, SignalROptions, SignalRServer } from './types.js';

export type { SignalRClient, SignalROptions, SignalRServer } from './types.js';

const CALL = 'serveSignalR()';

/** A hub that speaks SignalR's JSON protocol. `Hub` names its methods, and `Client` those of its clients. */
export function serveSignalR<Hub = AnyCalls, Client = AnyCalls>(
  pattern: UrlPattern,
  options: SignalROptions = {},
): SignalRServer<Hub, Client> {
  checkFields(CALL, 'option', options, { authorize: A_FUNCTION });
  const host: ServerCore = new ServerCore({
    call: CALL,
    matcher: matchHub(compilePattern(CALL, pattern)),
    routeHttp: (request) => admission.route(request),
    handshake: (connection) => admission.answer(connection),
    createSession: (peer) => new SignalRSession(peer, { host, calls, enter }),
  });
  const admission = new Admission(host, options.authorize);
  const calls = new Calls(host, 'call', (name) => name.toLowerCase());
  const arrivals = new Handouts<SignalRClient>(host);
  const connected = new Map<SignalRSession, SignalRClient>();
  // No ping timer may outlive the server.
  host.server.atStop(() => connected.forEach((_, session) => session.keepAlive.stop()));

  function enter(session: SignalRSession, peer: Peer): () => void {
    const client: SignalRClient = {
      ...admission.identify(peer.connection),
      emit: (method, ...args) => emit(() => [session], method, args),
      invoke: (method, ...args) => invoke(() => [session], method, args),
      close: (closeOptions) => close(() => [session], closeOptions),
    };
    connected.set(session, client);
    arrivals.add(client);
    return () => connected.delete(session);
  }

  type Choose = () => SignalRSession[];
  const everyone: Choose = () => [...connected.keys()];

  function sessionsOf(choose: Choose): SignalRSession[] {
    host.takeIn();
    return choose().filter(({ isOpen }) => isOpen);
  }

  function emit(choose: Choose, method: string, args: unknown[]): void {
    checkValue('emit()', 'the method', method, A_STRING);
    forEachThenThrow(sessionsOf(choose), (session) => session.invoke(method, args));
  }

  function invoke(choose: Choose, method: string, args: unknown[]): Promise<unknown> {
    checkValue('invoke()', 'the method', method, A_STRING);
    const session = sessionsOf(choose).at(-1);
    if (!session) {
      throw usageErrorIn('invoke()', "no client is connected. Await the client's start() first.");
    }
    return new Promise((resolve, reject) => {
      session.invoke(method, args, ({ result, error }) =>
        error === undefined ? resolve(result) : reject(new Error(String(error))),
      );
    });
  }

  function close(choose: Choose, given: SignalRCloseOptions = {}): void {
    checkFields('close()', 'option', given, { error: A_STRING, allowReconnect: A_BOOLEAN });
    forEachThenThrow(sessionsOf(choose), (session) => session.close(given));
  }

  const server: SignalRServer = {
    ...host.controls(),
    on: (method, handler) => calls.on(method, handler),
    received: (method) => calls.received(method),
    nextCall: (method, waitOptions) => calls.next('nextCall()', method, waitOptions),
    clients: () => sessionsOf(everyone).map((session) => connected.get(session)!),
    nextClient: (waitOptions) => arrivals.next('nextClient()', 'a client to connect', waitOptions),
    clearReceived(): void {
      host.takeIn();
      calls.clear();
    },
    emit: (method, ...args) => emit(everyone, method, args),
    invoke: (method, ...args) => invoke(everyone, method, args),
    close: (closeOptions) => close(everyone, closeOptions),
  };
  return server as unknown as SignalRServer<Hub, Client>;
}

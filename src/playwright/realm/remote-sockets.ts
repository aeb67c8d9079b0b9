import { truncate } from '../../base/preview.js';
import { currentInstallation } from '../../installation/current.js';
import type { Installation } from '../../installation/installation.js';
import { toHttpAddress, type Address } from '../../network/address.js';
import { Connection } from '../../network/connection/connection.js';
import { ABNORMAL } from '../../network/connection/ending.js';
import { OPEN } from '../../network/connection/ready-state.js';
import type { RealmPlace } from '../browser-headers.js';
import type { ContextNetwork } from '../context-network.js';
import { warnWithHint } from '../warning.js';
import type { ConnectMessage, SocketMessageToPage, SocketMessageToTest } from '../wire.js';
import { PageClient } from './page-client.js';

const GOING_AWAY = 1001;

/** The connections in the test's process that stand for one realm's sockets. */
export class RemoteSockets {
  /** How many look-ups of a handshake's cookies have finished. */
  finishedLookUps = 0;
  readonly #pendingLookUps = new Set<Promise<void>>();
  readonly #connections = new Map<number, Connection>();
  readonly #network: ContextNetwork;
  readonly #place: RealmPlace;
  readonly #send: (message: SocketMessageToPage) => void;

  constructor(
    network: ContextNetwork,
    place: RealmPlace,
    send: (message: SocketMessageToPage) => void,
  ) {
    this.#network = network;
    this.#place = place;
    this.#send = send;
  }

  connect(message: ConnectMessage): void {
    const { id, href, typed } = message;
    const address = { ...toHttpAddress(href)!, typed };
    const fakesAll = this.#network.isTestsOwn && this.#place.kind === 'page';
    if (!fakesAll && !isAskedFor(address)) {
      this.#addHintOnRealSocket(address);
      return this.#send({ type: 'useRealSocket', id });
    }
    const installation = currentInstallation();
    if (installation) this.#open(message, address, installation);
    else this.#send({ type: 'end', id, details: ABNORMAL });
  }

  receive(message: SocketMessageToTest): void {
    const connection = this.#connections.get(message.id);
    if (!connection) return;
    switch (message.type) {
      case 'text':
        return connection.send(message.text);
      case 'bytes':
        return connection.send(Buffer.from(message.base64, 'base64'));
      case 'close':
        return closeAsApplication(connection, message.code, message.reason);
      case 'listeners':
        clientOf(connection).listened = message.listened;
    }
  }

  async lookUpsFinished(): Promise<void> {
    await Promise.all(this.#pendingLookUps);
  }

  /** Drops the sockets that belong to an earlier test's installation. */
  dropStale(): void {
    for (const [id, connection] of this.#connections) {
      if (connection.network.isActive) continue;
      this.#connections.delete(id);
      if (!connection.closed) this.#send({ type: 'end', id, details: ABNORMAL });
    }
  }

  /** Closes the sockets as a browser does when their document goes away. */
  closeAll(why: string): void {
    for (const connection of this.#connections.values()) {
      clientOf(connection).gone = why;
      if (!connection.network.isActive || connection.closed) continue;
      connection.close(GOING_AWAY, '');
      connection.endByServer();
    }
  }

  /** Tells the test of a real socket that a worker made before our script had reached it. */
  reportEarlySocket(href: string): void {
    const address = toHttpAddress(href)!;
    if (!isAskedFor(address)) return this.#addHintOnRealSocket(address);
    warnWithHint(
      `${truncate(href)} got a real socket, as its shared or service worker ran before the fake could reach it. ` +
        "This happens on a busy machine: use fewer of Playwright's workers, or let the test retry.",
    );
  }

  /**
   * The connection exists at once, since `page.evaluate()` may be about to return to a test that looks
   * for it. Its cookies take a moment to look up, and its server hears nothing until they are there.
   */
  #open(
    { id, protocols, origin, navigator }: ConnectMessage,
    address: Address,
    installation: Installation,
  ): void {
    const headers = {
      ...this.#network.browserHeaders.headersFrom(this.#place, navigator),
      Origin: origin,
    };
    let releaseServer: (() => void) | undefined;
    const lookUp = this.#network.cookiesFor(address, origin).then((cookies) => {
      this.#pendingLookUps.delete(lookUp);
      this.finishedLookUps++;
      Object.assign(headers, cookies);
      Object.assign(connection.openHandshake.headers, cookies);
      if (connection.network.isActive) releaseServer?.();
    });
    this.#pendingLookUps.add(lookUp);

    const connection = new Connection(
      installation.network,
      { address, protocols, headers, complete: lookUp },
      (created) => new PageClient(created, id, this.#send),
    );
    this.#connections.set(id, connection);
    if (this.#network.isOffline) return failAsOffline(connection, installation);
    this.#network.add(connection);
    if (installation.network.serverFor(address)) releaseServer = connection.interrupt();
    installation.track(connection);
  }

  #addHintOnRealSocket({ href }: Address): void {
    const where =
      this.#place.kind === 'page' ? 'another browser context' : 'a shared or service worker';
    currentInstallation()?.hints.add(
      `${truncate(href)} got a real socket, as it was opened in ${where}. ` +
        'Start a server for its URL first, or name it in test.use({ webSockets: { only } }).',
    );
  }
}

/** Whether the test has a server for this URL, or has named it in the option `only`. */
function isAskedFor(address: Address): boolean {
  const installation = currentInstallation();
  if (installation?.network.serverFor(address)) return true;
  return installation?.setup.only?.some((matcher) => matcher.test(address)) ?? false;
}

/** The test gets to see the connection, but no server does. */
function failAsOffline(connection: Connection, installation: Installation): void {
  installation.network.addChannel(connection);
  installation.tracker.add(connection);
  connection.abandon('The browser context is offline');
}

function closeAsApplication(connection: Connection, code: number, reason: string): void {
  // The page's socket was still connecting, while our `open` was already on its way there.
  const hasCrossedOpen = code === ABNORMAL.code && connection.readyState === OPEN;
  if (hasCrossedOpen) connection.terminate();
  else connection.close(code, reason);
}

function clientOf(connection: Connection): PageClient {
  return connection.client as PageClient;
}

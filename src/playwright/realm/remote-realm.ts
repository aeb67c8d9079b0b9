import { truncate } from '../../base/preview.js';
import { currentInstallation } from '../../installation/current.js';
import type { Installation } from '../../installation/installation.js';
import { toHttpAddress, type Address } from '../../network/address.js';
import { Connection } from '../../network/connection/connection.js';
import { ABNORMAL } from '../../network/connection/ending.js';
import { OPEN } from '../../network/connection/ready-state.js';
import { BufferedCall } from '../../platform/http/buffered-call.js';
import { toHttpRequest } from '../../platform/http/request.js';
import { TEXT_PLAIN } from '../../platform/http/text-request.js';
import { routeHttp } from '../../servers/http-routes.js';
import { PageClient } from './page-client.js';
import type { Surroundings } from '../context-network.js';
import { warnWithHint } from '../warning.js';
import type { ToNode, ToPage } from '../wire.js';

const GOING_AWAY = 1001;

/** One document or worker, as the test's process sees it. */
export class RemoteRealm {
  /** How many messages have passed, either way, other than those of `sync`. */
  traffic = 0;
  #ended = false;
  #outbox: ToPage[] = [];
  readonly #calls: ((batch: string) => void)[] = [];
  readonly #connections = new Map<number, Connection>();
  readonly #requests = new Map<number, BufferedCall>();
  readonly #syncs: (() => void)[] = [];
  readonly #surroundings: Surroundings;
  readonly #isShared: boolean;
  readonly #onEnd: () => void;
  /** The look-ups of cookies that are under way. */
  readonly #lookUps = new Set<Promise<void>>();

  constructor(surroundings: Surroundings, isShared: boolean, onEnd: () => void) {
    this.#surroundings = surroundings;
    this.#isShared = isShared;
    this.#onEnd = onEnd;
  }

  exchange(batch: string): Promise<string> {
    const answer = new Promise<string>((resolve) => this.#calls.push(resolve));
    for (const message of JSON.parse(batch) as ToNode[]) {
      try {
        if (!this.#ended) this.#take(message);
      } catch (error) {
        // Such as from a URL pattern that is a function. It is the test's error, and not the page's.
        currentInstallation()?.report(error);
      }
    }
    this.#flush();
    return answer;
  }

  /** Drops the sockets of an installation that has ended. */
  dropStale(): void {
    for (const [id, connection] of this.#connections) {
      if (connection.network.isActive) continue;
      this.#connections.delete(id);
      if (!connection.closed) this.#send(['end', id, ABNORMAL, null, false]);
    }
  }

  /** Tells of a real socket that was made before the fake came. */
  missed(href: string): void {
    if (!this.#isAskedFor(toHttpAddress(href)!, currentInstallation())) return;
    warnWithHint(
      `${truncate(href)} got a real socket, as its shared or service worker ran before the fake could reach it. ` +
        "This happens on a busy machine: use fewer of Playwright's workers, or let the test retry.",
    );
  }

  /** Resolves when the page has acted on all that was sent to it. */
  async sync(): Promise<void> {
    if (this.#ended) return;
    this.#enqueue(['sync', 0]);
    await new Promise<void>((resolve) => this.#syncs.push(resolve));
    await Promise.all(this.#lookUps);
  }

  /** A browser closes the sockets of a document that goes away. `why` is for errors. */
  end(why: string): void {
    this.#ended = true;
    this.#onEnd();
    for (const connection of this.#connections.values()) {
      (connection.client as PageClient).gone = why;
      if (!connection.network.isActive || connection.closed) continue;
      connection.close(GOING_AWAY, '');
      connection.endByServer();
    }
    for (const id of [...this.#requests.keys()]) this.#abort(id);
    for (const resolve of this.#syncs.splice(0)) resolve();
    this.#flush();
  }

  #send(message: ToPage): void {
    this.traffic++;
    this.#enqueue(message);
  }

  #enqueue(message: ToPage): void {
    if (!this.#ended && this.#outbox.push(message) === 1) {
      void Promise.resolve().then(() => this.#flush());
    }
  }

  /** Keeps two calls at most: one to answer with, and one for what comes after. */
  #flush(): void {
    while (this.#calls.length > (this.#ended || this.#outbox.length > 0 ? 0 : 2)) {
      this.#calls.shift()!(this.#ended ? '' : JSON.stringify(this.#outbox));
      this.#outbox = [];
    }
  }

  #take(message: ToNode): void {
    const installation = currentInstallation();

    if (message[0] === 'synced') return this.#syncs.shift()?.();
    if (message[0] === 'real') return installation?.hints.leftOut(message[1]);
    if (message[0] === 'stream') return installation?.hints.realStream(message[1]);
    this.traffic++;
    if (message[0] === 'connect') return this.#connect(message, installation);
    if (message[0] === 'http') return this.#request(message, installation);
    if (message[0] === 'abort') return this.#abort(message[1]);

    const connection = this.#connections.get(message[1] as number);
    if (!connection) return undefined;
    if (message[0] === 'text') connection.send(message[2]);
    else if (message[0] === 'bytes') connection.send(Buffer.from(message[2], 'base64'));
    else if (message[0] === 'listeners') {
      (connection.client as PageClient).listened = { all: message[2], added: message[3] };
    } else if (message[0] === 'close') {
      // It gave up while `open` was on its way, and the page ends it when that arrives.
      const crossed = message[2] === 1006 && connection.readyState === OPEN;
      if (!crossed) connection.close(message[2], message[3]);
      else connection.terminate();
    }
  }

  #connect(
    [, id, href, typed, protocols, origin]: ToNode & { 0: 'connect' },
    installation?: Installation,
  ): void {
    const surroundings = this.#surroundings;
    const address = { ...toHttpAddress(href)!, typed };
    const fakesAll = surroundings.isOwn && !this.#isShared;
    if (!fakesAll && !this.#isAskedFor(address, installation)) return this.#send(['dial', id]);
    if (!installation) return this.#send(['end', id, ABNORMAL, null, false]);

    const send = (message: ToPage): void => this.#send(message);
    // The connection shows at once, as `page.evaluate()` may be about to return. Its cookies follow.
    const headers = { Origin: origin };
    let release: (() => void) | undefined;
    const complete = surroundings.cookiesFor(address, origin).then((cookies) => {
      this.#lookUps.delete(complete);
      this.traffic++;
      Object.assign(headers, cookies);
      Object.assign(connection.openHandshake.headers, cookies);
      if (connection.network.isActive) release?.();
    });
    this.#lookUps.add(complete);
    const request = { address, protocols, headers, complete };
    const connection = new Connection(
      installation.network,
      request,
      (it) => new PageClient(it, id, send),
    );
    this.#connections.set(id, connection);
    if (surroundings.isOffline) {
      installation.network.addChannel(connection);
      installation.tracker.add(connection);
      return connection.abandon('The browser context is offline');
    }
    surroundings.add(connection);
    if (installation.network.serverFor(address)) release = connection.interrupt();
    installation.track(connection);
  }

  #isAskedFor(address: Address, installation?: Installation): boolean {
    if (installation?.network.serverFor(address)) return true;
    if (installation?.setup.only?.some((matcher) => matcher.test(address))) return true;
    installation?.hints.add(
      `${truncate(address.href)} got a real socket, as it was opened in ${this.#isShared ? 'a shared or service worker' : 'another browser context'}. ` +
        'Start a server for its URL first, or name it in test.use({ webSockets: { only } }).',
    );
    return false;
  }

  #request(
    [, id, method, url, headers, body]: ToNode & { 0: 'http' },
    installation?: Installation,
  ): void {
    const request = toHttpRequest(method, toHttpAddress(url)!, Object.entries(headers), 'browser');
    const handler = installation && routeHttp(request, installation);
    if (!handler) return this.#send(['pass', id]);
    if (this.#surroundings.isOffline) return this.#send(['fail', id]);
    const finish = (message: ToPage): void => {
      this.#requests.delete(id);
      this.#surroundings.whenOnline(() => this.#send(message));
    };
    const call = new BufferedCall(body || undefined, {
      respond({ status, headers: pairs }, bytes): void {
        const type = pairs.find(([name]) => /^content-type$/i.test(name))?.[1] ?? TEXT_PLAIN;
        finish(['respond', id, status, Buffer.from(bytes).toString(), type]);
      },
      fail: () => finish(['fail', id]),
    });
    this.#requests.set(id, call);
    handler.take(call, request);
  }

  #abort(id: number): void {
    const call = this.#requests.get(id);
    this.#requests.delete(id);
    call?.abort();
  }
}

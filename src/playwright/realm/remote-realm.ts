// This folder stands for a document or a worker in the test's process. It turns the realm's messages
// into connections and requests for the servers, and their events into messages for the realm.
import { currentInstallation } from '../../installation/current.js';
import type { RealmPlace } from '../browser-headers.js';
import type { ContextNetwork } from '../context-network.js';
import type { MessageToPage, MessageToTest } from '../wire.js';
import { Outbox } from './outbox.js';
import { RemoteRequests } from './remote-requests.js';
import { RemoteSockets } from './remote-sockets.js';

/** One document or worker, as the test's process sees it. */
export class RemoteRealm {
  readonly sockets: RemoteSockets;
  readonly #requests: RemoteRequests;
  readonly #outbox = new Outbox();
  /** What resolves each `sync()` that the realm has yet to answer, oldest first. */
  readonly #pendingSyncs: (() => void)[] = [];
  readonly #onEnd: () => void;
  #messageCount = 0;
  #hasEnded = false;

  constructor(network: ContextNetwork, place: RealmPlace, onEnd: () => void) {
    const send = (message: MessageToPage): void => {
      this.#messageCount++;
      this.#outbox.add(message);
    };
    this.sockets = new RemoteSockets(network, place, send);
    this.#requests = new RemoteRequests(network, place, send);
    this.#onEnd = onEnd;
  }

  /** A number that grows whenever something happens to one of the realm's sockets or requests. */
  get activity(): number {
    return this.#messageCount + this.sockets.finishedLookUps;
  }

  /** Takes a call of the realm's binding. Resolves with the next batch for the realm. */
  takeCall(batch: string): Promise<string> {
    const result = this.#outbox.holdCall();
    for (const message of JSON.parse(batch) as MessageToTest[]) {
      try {
        if (!this.#hasEnded) this.#receive(message);
      } catch (error) {
        // The error is from the test's own code, such as a URL pattern that is a function.
        currentInstallation()?.report(error);
      }
    }
    this.#outbox.flush();
    return result;
  }

  /** Resolves when the realm has acted on all that was sent to it. */
  async sync(): Promise<void> {
    if (this.#hasEnded) return;
    this.#outbox.add({ type: 'sync' });
    await new Promise<void>((resolve) => this.#pendingSyncs.push(resolve));
    await this.sockets.lookUpsFinished();
  }

  /** The document or worker has gone. `why` completes the error of a later call on one of its connections. */
  end(why: string): void {
    this.#hasEnded = true;
    this.#outbox.close();
    this.#onEnd();
    this.sockets.closeAll(why);
    this.#requests.abortAll();
    for (const resolve of this.#pendingSyncs.splice(0)) resolve();
  }

  #receive(message: MessageToTest): void {
    switch (message.type) {
      case 'synced':
        return this.#pendingSyncs.shift()?.();
      case 'realSocket':
        return currentInstallation()?.hints.leftOut(message.url);
      case 'realStream':
        return currentInstallation()?.hints.realStream(message.url);
    }
    this.#messageCount++;
    switch (message.type) {
      case 'request':
        return this.#requests.start(message);
      case 'abortRequest':
        return this.#requests.abort(message.id);
      case 'connect':
        return this.sockets.connect(message);
      default:
        return this.sockets.receive(message);
    }
  }
}

import { whenReady } from '../../../base/thenable.js';
import { currentInstallation } from '../../../installation/current.js';
import { Inbox } from '../../../network/inbox.js';
import type { TextRequest } from '../../../platform/http/text-request.js';
import type { ScriptedServer } from '../../scripted/scripted-server.js';

export type Answer = [status: number, body: string, contentType?: string];

const SERVICE_UNAVAILABLE: Answer = [503, ''];

export function jsonAnswer(value: unknown): Answer {
  return [200, JSON.stringify(value), 'application/json'];
}

/** Answers a server's requests that belong to no connection, such as SignalR's `negotiate`. */
export class HttpResponder {
  readonly #server: ScriptedServer;
  readonly #inbox: Inbox;
  readonly #unanswered = new Set<TextRequest>();

  constructor(server: ScriptedServer) {
    this.#server = server;
    this.#inbox = new Inbox(server.installation.network);
  }

  /** Answers in a later task. An offline server answers 503, and from an offline device the request fails. */
  answer(exchange: TextRequest, findAnswer: () => Answer | PromiseLike<Answer>): void {
    const { network } = this.#server.installation;
    const wasServerOffline = this.#server.offline;
    this.#unanswered.add(exchange);
    this.#inbox.link.sendRequest(() => {
      if (this.#server.stopped) return undefined;
      if (network.device.isOffline) return this.#finish(exchange, () => exchange.fail());
      return whenReady(wasServerOffline ? SERVICE_UNAVAILABLE : findAnswer(), (answer) =>
        network.scheduler.scripts.asScript(() =>
          this.#finish(exchange, () => exchange.respond(...answer)),
        ),
      );
    });
  }

  /** Ends the requests that are on their way, once the installation has ended. */
  end(): void {
    // After `reset()` there is a new installation, and no client is to be left waiting in it.
    if (currentInstallation()) {
      for (const exchange of this.#unanswered) exchange.fail();
    }
    this.#inbox.link.clear();
  }

  #finish(exchange: TextRequest, tellClient: () => void): void {
    this.#unanswered.delete(exchange);
    this.#inbox.enqueue(() => this.#inbox.fire(tellClient));
  }
}

import { whenReady } from '../../../base/thenable.js';
import { currentInstallation } from '../../../installation/current.js';
import { currentHost, runOn } from '../../../network/current-host.js';
import type { Device } from '../../../network/device.js';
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
  /** The requests of one device share a link, so they are answered in order. */
  readonly #inboxes = new Map<Device, Inbox>();
  readonly #unanswered = new Set<TextRequest>();

  constructor(server: ScriptedServer) {
    this.#server = server;
  }

  /** Answers in a later task. An offline server answers 503, and from an offline device the request fails. */
  answer(exchange: TextRequest, findAnswer: () => Answer | PromiseLike<Answer>): void {
    const { network } = this.#server.installation;
    const wasServerOffline = this.#server.offline;
    const device = network.deviceOf({ host: currentHost() });
    const inbox = this.#inboxOf(device);
    this.#unanswered.add(exchange);
    inbox.link.sendRequest(() => {
      if (this.#server.stopped) return undefined;
      if (device.isOffline) return this.#finish(inbox, exchange, () => exchange.fail());
      return whenReady(wasServerOffline ? SERVICE_UNAVAILABLE : findAnswer(), (answer) =>
        network.scheduler.scripts.asScript(() =>
          this.#finish(inbox, exchange, () => exchange.respond(...answer)),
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
    for (const inbox of this.#inboxes.values()) inbox.link.clear();
  }

  #inboxOf(device: Device): Inbox {
    const { network } = this.#server.installation;
    if (!this.#inboxes.has(device)) {
      this.#inboxes.set(
        device,
        runOn(device, () => new Inbox(network)),
      );
    }
    return this.#inboxes.get(device)!;
  }

  #finish(inbox: Inbox, exchange: TextRequest, tellClient: () => void): void {
    this.#unanswered.delete(exchange);
    inbox.enqueue(() => inbox.fire(tellClient));
  }
}

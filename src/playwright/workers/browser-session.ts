import type { Browser } from '@playwright/test';
import {
  commandSenderOf,
  onEvent,
  type PausedRequest,
  type SendCommand,
  type TargetInfo,
} from './devtools.js';
import { Target, type WorkerContext } from './target.js';
import { responseTo } from './worker-script.js';

/**
 * A debugger session on Chromium itself, for all of its contexts. It reaches shared and service workers.
 * It also serves the script of a dedicated worker that no page's session has caught, as in a popup, which
 * runs before we can attach to it. A page's session is still needed: that one sees a request before the
 * user's routes do, and this one only after them.
 */
export class BrowserSession {
  readonly ready: Promise<void>;
  /** The marks begin with something random, since tests in other processes may share the browser. */
  readonly #markPrefix = `__wsDoubleWorker${crypto.getRandomValues(new Uint32Array(2)).join('_')}`;
  readonly #contexts = new Set<WorkerContext>();
  #markCount = 0;
  /** Resolves when we are attached to every shared and service worker that has been announced. */
  #allAttached: Promise<unknown> = Promise.resolve();

  constructor(browser: Browser) {
    this.ready = this.#open(browser);
  }

  /** A mark for the workers' URLs of one more context. */
  newMark(): string {
    this.#markCount++;
    return `${this.#markPrefix}_${this.#markCount}`;
  }

  /** Reaches the workers of this context from now on. Returns the undo. */
  serve(context: WorkerContext): () => void {
    this.#contexts.add(context);
    return () => this.#contexts.delete(context);
  }

  async #open(browser: Browser): Promise<void> {
    const session = await browser.newBrowserCDPSession();
    const send = commandSenderOf(session);
    const target = new Target(send, (info) => info && this.#contextOf(info));

    onEvent(session, (event) => {
      if (event.method === 'Fetch.requestPaused') this.#handleRequest(event.params, send);
      else target.handleEvent(event);
    });
    session.on('Target.targetCreated', ({ targetInfo }) => {
      if (!this.#contextOf(targetInfo)) return;
      const attached = send('Target.attachToTarget', {
        targetId: targetInfo.targetId,
        flatten: false,
      });
      this.#allAttached = this.#allAttached.then(() => attached);
    });

    // Chromium gives the type `Other` to the script of a shared or service worker.
    const patterns = [{ urlPattern: `*${this.#markPrefix}_*` }, { resourceType: 'Other' as const }];
    const filter = [{ type: 'shared_worker' }, { type: 'service_worker' }];
    await Promise.all([
      session.send('Fetch.enable', { patterns }),
      session.send('Target.setDiscoverTargets', { discover: true, filter }),
    ]);
  }

  #contextOf({ browserContextId }: TargetInfo): WorkerContext | undefined {
    return [...this.#contexts].find(({ id }) => id === browserContextId);
  }

  #handleRequest(paused: PausedRequest, send: SendCommand): void {
    const { requestId, request } = paused;
    const context = [...this.#contexts].find(({ start }) => request.url.includes(`${start.mark}=`));
    if (context) {
      send('Fetch.fulfillRequest', responseTo(paused, context.start));
    } else {
      // A shared or service worker's own script waits until ours is on its way to that worker. We cannot
      // serve ours in its place: see early-sockets.ts.
      void this.#allAttached.then(() => send('Fetch.continueRequest', { requestId }));
    }
  }
}

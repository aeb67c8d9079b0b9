import type { Browser } from '@playwright/test';
import { answerTo, newMark } from './worker-script.js';
import { listen, Target, type WorkerHost } from './target.js';

/**
 * A debugger session on Chromium itself, for all of its contexts. It carries shared and service workers,
 * and starts the dedicated ones that no page's session does: a popup runs before we can attach to it. A
 * page's session is still needed, as it comes before the user's routes and this one after.
 */
export class BrowserSession {
  readonly ready: Promise<void>;
  /** Its own, as tests in other processes may share the browser. */
  readonly #prefix = newMark();
  readonly #hosts = new Set<WorkerHost>();
  #lastContext = 0;

  constructor(browser: Browser) {
    this.ready = this.#open(browser);
  }

  newMark(): string {
    return `${this.#prefix}_${++this.#lastContext}`;
  }

  /** Returns how to stop. */
  serve(host: WorkerHost): () => void {
    this.#hosts.add(host);
    return () => this.#hosts.delete(host);
  }

  async #open(browser: Browser): Promise<void> {
    const session = await browser.newBrowserCDPSession();
    const find = (test: (host: WorkerHost) => boolean): WorkerHost | undefined =>
      [...this.#hosts].find(test);
    let attaching: Promise<unknown> = Promise.resolve();

    const send = listen(session, (notice) => {
      if (notice.method !== 'Fetch.requestPaused') return target.hear(notice);
      const { requestId, request } = notice.params;
      const host = find(({ start }) => request.url.includes(`${start.mark}=`));
      if (host) void send('Fetch.fulfillRequest', answerTo(notice.params, host.start));
      // A worker's own script waits until ours is on its way there. One that we served in its place
      // would count as public, and could not reach a server on loopback.
      else void attaching.then(() => send('Fetch.continueRequest', { requestId }));
    });
    const hostOf = (info: { browserContextId?: string }): WorkerHost | undefined =>
      find(({ contextId }) => contextId === info.browserContextId);
    const target = new Target(send, hostOf);
    session.on('Target.targetCreated', ({ targetInfo }) => {
      if (!hostOf(targetInfo)) return;
      const attached = send('Target.attachToTarget', {
        targetId: targetInfo.targetId,
        flatten: false,
      });
      attaching = attaching.then(() => attached);
    });
    const patterns = [{ urlPattern: `*${this.#prefix}_*` }, { resourceType: 'Other' as const }];
    const filter = [{ type: 'shared_worker' }, { type: 'service_worker' }];
    await Promise.all([
      session.send('Fetch.enable', { patterns }),
      session.send('Target.setDiscoverTargets', { discover: true, filter }),
    ]);
  }
}

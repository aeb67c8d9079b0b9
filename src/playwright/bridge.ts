import type { BrowserContext, Frame, Page } from '@playwright/test';
import type { InstallOptions } from '../installation/install-options.js';
import type { UrlMatcher } from '../network/url-pattern.js';
import { replaceMembers } from '../platform/patch.js';
import { routeToApp } from './app-routes.js';
import type { BrowserSession } from './workers/browser-session.js';
import { initScript } from './init-script.js';
import { RemoteRealm } from './realm/remote-realm.js';
import { Surroundings } from './context-network.js';
import { BINDING } from './wire.js';
import { reachWorkers, type WorkerHost } from './workers/target.js';

/** Joins the documents and workers of one browser context to the test's installation. */
export class Bridge {
  readonly surroundings: Surroundings;
  readonly #context: BrowserContext;
  readonly #realms = new Set<RemoteRealm>();
  readonly #byName = new Map<string, RemoteRealm>();
  readonly #byFrame = new Map<Frame, RemoteRealm>();
  readonly #prepared = new WeakMap<Page, Promise<void>>();

  constructor(context: BrowserContext, isOwn: boolean, isOffline: boolean) {
    const surroundings = (this.surroundings = new Surroundings(context, isOwn));
    this.#context = context;
    surroundings.setOffline(isOffline);
    const { setOffline, newPage } = context;
    replaceMembers(context, {
      async setOffline(offline: boolean): Promise<void> {
        // In this order, a page that reconnects at its `online` event finds the network back.
        surroundings.setOffline(offline);
        await setOffline.call(context, offline);
      },
      newPage: async (...args: []): Promise<Page> => {
        const page = await newPage.apply(context, args);
        await this.#prepared.get(page);
        return page;
      },
    });
  }

  /** `browser` is there in Chromium, where workers can be reached. */
  async join(only: InstallOptions['only'], browser: BrowserSession | undefined): Promise<void> {
    const context = this.#context;
    const mark = browser?.newMark();
    const script = initScript(only, mark);
    const workers: WorkerHost = {
      start: { script, mark: mark ?? '' },
      openRealm: (isShared) => this.#openRealm(isShared),
    };
    const watch = (page: Page): void => {
      const endAll = (): void => {
        for (const frame of this.#byFrame.keys()) {
          if (frame.page() === page) this.#end(frame, 'its page has closed');
        }
      };
      page.on('close', endAll).on('crash', endAll);
      page.on('framedetached', (frame) => this.#end(frame, 'its frame has been removed'));
      if (browser) this.#prepared.set(page, reachWorkers(context, page, workers));
    };
    context.pages().forEach(watch);
    context.on('page', watch);
    if (browser) context.once('close', browser.serve(workers));
    await Promise.all([
      browser?.ready,
      context.exposeBinding(BINDING, ({ frame }, name: string, batch: string) =>
        this.#realmOf(name, frame).exchange(batch),
      ),
      context.addInitScript(script),
    ]);
  }

  routeToApp(matcher: UrlMatcher): void {
    void routeToApp(this.#context, matcher, this.surroundings);
  }

  /** For a context that outlives a test: its pages are to connect again, in the next one. */
  dropStale(): void {
    for (const realm of this.#realms) realm.dropStale();
  }

  /** Waits until the pages have acted on all that was sent. Returns how much has passed so far. */
  async sync(): Promise<number> {
    await Promise.all(Array.from(this.#realms, (realm) => realm.sync()));
    return [...this.#realms].reduce((sum, realm) => sum + realm.traffic, 0);
  }

  #openRealm(isShared: boolean): RemoteRealm {
    const realm: RemoteRealm = new RemoteRealm(this.surroundings, isShared, () =>
      this.#realms.delete(realm),
    );
    this.#realms.add(realm);
    return realm;
  }

  #realmOf(name: string, frame: Frame): RemoteRealm {
    let realm = this.#byName.get(name);
    if (!realm) {
      // A frame has one document at a time, and the last one may have had no time to say that it went.
      this.#end(frame, 'its page has navigated away');
      this.#byName.set(name, (realm = this.#openRealm(false)));
      this.#byFrame.set(frame, realm);
      if (frame.isDetached() || frame.page().isClosed()) this.#end(frame, 'its page has closed');
    }
    return realm;
  }

  #end(frame: Frame, why: string): void {
    const realm = this.#byFrame.get(frame);
    this.#byFrame.delete(frame);
    realm?.end(why);
  }
}

import type { BrowserContext, Frame, Page } from '@playwright/test';
import type { InstallOptions } from '../installation/install-options.js';
import type { UrlMatcher } from '../network/url-pattern.js';
import { replaceMembers } from '../platform/patch.js';
import { routeToApp } from './app-routes.js';
import type { RealmPlace } from './browser-headers.js';
import { ContextNetwork } from './context-network.js';
import { initScript } from './init-script.js';
import { RemoteRealm } from './realm/remote-realm.js';
import { BINDING_NAME } from './wire.js';
import type { BrowserSession } from './workers/browser-session.js';
import { reachWorkersOf } from './workers/page-session.js';
import type { WorkerContext } from './workers/target.js';

/** Joins the documents and workers of one browser context to the test's installation. */
export class Bridge {
  readonly network: ContextNetwork;
  readonly #context: BrowserContext;
  /** The documents and workers that are still there. */
  readonly #realms = new Set<RemoteRealm>();
  /** Every document so far, so that a late call from one that has gone does not start a new realm. */
  readonly #documentsById = new Map<string, RemoteRealm>();
  readonly #documentsByFrame = new Map<Frame, RemoteRealm>();
  /** For each page, what resolves once its workers can be reached. */
  readonly #workersReady = new WeakMap<Page, Promise<void>>();

  constructor(context: BrowserContext, isTestsOwn: boolean, isOffline: boolean) {
    this.#context = context;
    this.network = new ContextNetwork(context, isTestsOwn);
    this.network.setOffline(isOffline);

    const { setOffline, newPage } = context;
    replaceMembers(context, {
      setOffline: async (offline: boolean): Promise<void> => {
        // Ours changes first, so that a page which reconnects at its `online` event finds the network back.
        this.network.setOffline(offline);
        await setOffline.call(context, offline);
      },
      newPage: async (...args: []): Promise<Page> => {
        const page = await newPage.apply(context, args);
        await this.#workersReady.get(page);
        return page;
      },
    });
  }

  /** Gives our script to each realm from now on. Only Chromium has a `browserSession`, which reaches workers. */
  async start(
    only: InstallOptions['only'],
    browserSession: BrowserSession | undefined,
  ): Promise<void> {
    const context = this.#context;
    const mark = browserSession?.newMark();
    const script = initScript(only, mark);

    this.#forEachPage((page) => this.#endDocumentsWith(page));
    this.#forEachPage((page) => this.network.browserHeaders.watch(page));
    if (browserSession && mark) {
      const workers: WorkerContext = {
        start: { script, mark },
        openRealm: (place) => this.#openRealm(place),
      };
      this.#forEachPage((page) => this.#workersReady.set(page, reachWorkersOf(page, workers)));
      context.once('close', browserSession.serve(workers));
    }
    await Promise.all([
      browserSession?.ready,
      context.exposeBinding(BINDING_NAME, ({ frame }, realmId: string, batch: string) =>
        this.#documentOf(realmId, frame).takeCall(batch),
      ),
      context.addInitScript(script),
    ]);
  }

  routeToApp(matcher: UrlMatcher): void {
    routeToApp(this.#context, matcher, this.network);
  }

  /** Drops the sockets of an earlier test, so that the pages of a context that outlives it connect again. */
  dropStale(): void {
    for (const realm of this.#realms) realm.sockets.dropStale();
  }

  /** Waits until the realms have acted on all that was sent. Returns the sum of their `activity`. */
  async sync(): Promise<number> {
    await Promise.all(Array.from(this.#realms, (realm) => realm.sync()));
    return [...this.#realms].reduce((sum, realm) => sum + realm.activity, 0);
  }

  /** Calls back with each page that the context has now, and with each later one. */
  #forEachPage(callback: (page: Page) => void): void {
    for (const page of this.#context.pages()) callback(page);
    this.#context.on('page', callback);
  }

  #endDocumentsWith(page: Page): void {
    const endAll = (): void => {
      for (const frame of this.#documentsByFrame.keys()) {
        if (frame.page() === page) this.#endDocument(frame, 'its page has closed');
      }
    };
    page.on('close', endAll);
    page.on('crash', endAll);
    page.on('framedetached', (frame) => this.#endDocument(frame, 'its frame has been removed'));
  }

  #openRealm(place: RealmPlace): RemoteRealm {
    const realm: RemoteRealm = new RemoteRealm(this.network, place, () =>
      this.#realms.delete(realm),
    );
    this.#realms.add(realm);
    return realm;
  }

  #documentOf(realmId: string, frame: Frame): RemoteRealm {
    const known = this.#documentsById.get(realmId);
    if (known) return known;

    // A frame has one document at a time, and the last one may have had no time to say that it went.
    this.#endDocument(frame, 'its page has navigated away');
    const realm = this.#openRealm({ kind: 'page', page: frame.page() });
    this.#documentsById.set(realmId, realm);
    this.#documentsByFrame.set(frame, realm);
    if (frame.isDetached() || frame.page().isClosed()) {
      this.#endDocument(frame, 'its page has closed');
    }
    return realm;
  }

  #endDocument(frame: Frame, why: string): void {
    const realm = this.#documentsByFrame.get(frame);
    this.#documentsByFrame.delete(frame);
    realm?.end(why);
  }
}

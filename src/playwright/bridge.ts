import type { BrowserContext, Frame, Page } from '@playwright/test';
import type { InstallOptions } from '../registry/install-options.js';
import type { UrlMatcher } from '../registry/url-pattern.js';
import { routeToApp } from './app-routes.js';
import { initScript } from './init-script.js';
import { RemoteRealm } from './remote-realm.js';
import { BINDING } from './wire.js';
import { answerInBrowser, newMark } from './worker-script.js';
import { reachWorkers } from './workers.js';

/** Joins the documents and workers of one browser context to the test's installation. */
export class Bridge {
  readonly #realms = new Set<RemoteRealm>();
  readonly #byName = new Map<string, RemoteRealm>();
  readonly #byFrame = new Map<Frame, RemoteRealm>();
  readonly #prepared = new WeakMap<Page, Promise<void>>();
  #context: BrowserContext | undefined;
  #stopAnswering: (() => Promise<void>) | undefined;

  async join(
    context: BrowserContext,
    only: InstallOptions['only'],
    isChromium: boolean,
  ): Promise<void> {
    this.#context = context;
    const mark = newMark();
    const script = initScript(only, isChromium ? mark : undefined);
    const start = { script, mark };
    const browser = context.browser();
    const watch = (page: Page): void => {
      const endAll = (): void => {
        for (const frame of this.#byFrame.keys()) {
          if (frame.page() === page) this.#end(frame, 'its page has closed');
        }
      };
      page.on('close', endAll).on('crash', endAll);
      page.on('framedetached', (frame) => this.#end(frame, 'its frame has been removed'));
      if (isChromium) this.#prepared.set(page, reachWorkers(context, page, start, this.#realms));
    };
    context.pages().forEach(watch);
    context.on('page', watch);
    [this.#stopAnswering] = await Promise.all([
      isChromium && browser ? answerInBrowser(browser, start) : undefined,
      context.exposeBinding(BINDING, ({ frame }, name: string, batch: string) =>
        this.#realmOf(name, frame).exchange(batch),
      ),
      context.addInitScript(script),
    ]);
  }

  routeToApp(matcher: UrlMatcher): void {
    void routeToApp(this.#context!, matcher);
  }

  /** Lets go of the browser, which outlives the context. */
  async leave(): Promise<void> {
    await this.#stopAnswering?.();
  }

  /** Resolves once the page's workers will be reached. */
  async prepare(page: Page): Promise<void> {
    await this.#prepared.get(page);
  }

  /** Waits until the pages have acted on all that was sent. Returns how much has passed so far. */
  async sync(): Promise<number> {
    await Promise.all(Array.from(this.#realms, (realm) => realm.sync()));
    return [...this.#realms].reduce((sum, realm) => sum + realm.traffic, 0);
  }

  #realmOf(name: string, frame: Frame): RemoteRealm {
    let realm = this.#byName.get(name);
    if (!realm) {
      // A frame has one document at a time, and the last one may have had no time to say that it went.
      this.#end(frame, 'its page has navigated away');
      this.#byName.set(name, (realm = new RemoteRealm()));
      this.#byFrame.set(frame, realm);
      this.#realms.add(realm);
      if (frame.isDetached() || frame.page().isClosed()) this.#end(frame, 'its page has closed');
    }
    return realm;
  }

  #end(frame: Frame, why: string): void {
    const realm = this.#byFrame.get(frame);
    this.#byFrame.delete(frame);
    this.#realms.delete(realm!);
    realm?.end(why);
  }
}

import type { Browser, BrowserContext, BrowserContextOptions } from '@playwright/test';
import type { InstallOptions } from '../installation/install-options.js';
import type { UrlMatcher } from '../network/url-pattern.js';
import { replaceMembers } from '../platform/patch.js';
import { Bridge } from './bridge.js';
import { BrowserSession } from './workers/browser-session.js';

/** The browser contexts of this process, each with its bridge. */
class Contexts {
  readonly #bridges = new Map<BrowserContext, Bridge>();
  readonly #sessions = new WeakMap<Browser, BrowserSession>();
  /** Set while the next context to be made is the test's own. */
  #expectedOwn: { only: InstallOptions['only'] } | undefined;
  /** The running test's option `offline`, which holds for a new context that does not say otherwise. */
  #startsOffline = false;
  /** The URLs that the running test has given to `serveApp()`. */
  #appUrls: UrlMatcher[] = [];

  get bridges(): Bridge[] {
    return [...this.#bridges.values()];
  }

  beginTest(startsOffline: boolean): void {
    this.#startsOffline = startsOffline;
    for (const bridge of this.bridges) bridge.dropStale();
  }

  endTest(): void {
    this.#appUrls = [];
    this.#expectedOwn = undefined;
    this.#startsOffline = false;
  }

  /** Says that the next context is the test's own, and that its pages get this option `only`. */
  expectOwnContext(only: InstallOptions['only']): void {
    this.#expectedOwn = { only };
  }

  /** Joins each context that the browser makes from now on. Returns the undo. */
  watch(browser: Browser): () => void {
    const { newContext } = browser;
    return replaceMembers(browser, {
      newContext: async (options?: BrowserContextOptions): Promise<BrowserContext> => {
        // The session opens while the context is being made, which saves time.
        this.#sessionOf(browser);
        const context = await newContext.call(browser, options);
        await this.join(context, options?.offline);
        return context;
      },
    });
  }

  /** Gives the context a bridge, unless it has one. */
  async join(context: BrowserContext, isOffline = this.#startsOffline): Promise<Bridge> {
    const own = this.#expectedOwn;
    this.#expectedOwn = undefined;
    const existing = this.#bridges.get(context);
    if (existing) return existing;

    const bridge = new Bridge(context, own !== undefined, isOffline);
    this.#bridges.set(context, bridge);
    context.once('close', () => this.#bridges.delete(context));
    for (const matcher of this.#appUrls) bridge.routeToApp(matcher);
    await bridge.start(own?.only, this.#sessionOf(context.browser()));
    return bridge;
  }

  /** Sends requests for these URLs to the test's `serveApp()`, from every context of this test. */
  routeToApp(matcher: UrlMatcher): void {
    this.#appUrls.push(matcher);
    for (const bridge of this.bridges) bridge.routeToApp(matcher);
  }

  #sessionOf(browser: Browser | null): BrowserSession | undefined {
    if (browser?.browserType().name() !== 'chromium') return undefined;
    if (!this.#sessions.has(browser)) this.#sessions.set(browser, new BrowserSession(browser));
    return this.#sessions.get(browser);
  }
}

/** One is enough, since each of Playwright's processes runs one test at a time. */
export const contexts = new Contexts();

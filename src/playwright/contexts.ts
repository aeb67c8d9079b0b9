import type { Browser, BrowserContext, BrowserContextOptions } from '@playwright/test';
import type { InstallOptions } from '../installation/install-options.js';
import type { UrlMatcher } from '../network/url-pattern.js';
import { replaceMembers } from '../platform/patch.js';
import { Bridge } from './bridge.js';
import { BrowserSession } from './workers/browser-session.js';

/** The browser contexts of this process, which runs one test at a time. */
export class Contexts {
  /** Set while the test's own context is about to be made. */
  own: { only: InstallOptions['only'] } | undefined;
  /** What the running test's options say of a new context. */
  startOffline = false;
  readonly #bridges = new Map<BrowserContext, Bridge>();
  readonly #sessions = new WeakMap<Browser, BrowserSession>();
  #apps: UrlMatcher[] = [];

  get all(): Bridge[] {
    return [...this.#bridges.values()];
  }

  /** Joins each context that the browser makes from now on. Returns the undo. */
  watch(browser: Browser): () => void {
    const { newContext } = browser;
    return replaceMembers(browser, {
      newContext: async (options?: BrowserContextOptions): Promise<BrowserContext> => {
        this.#sessionOf(browser);
        const context = await newContext.call(browser, options);
        await this.join(context, options?.offline);
        return context;
      },
    });
  }

  async join(context: BrowserContext, isOffline = this.startOffline): Promise<Bridge> {
    const { own } = this;
    this.own = undefined;
    let bridge = this.#bridges.get(context);
    if (bridge) return bridge;
    this.#bridges.set(context, (bridge = new Bridge(context, !!own, isOffline)));
    context.once('close', () => this.#bridges.delete(context));
    for (const matcher of this.#apps) bridge.routeToApp(matcher);
    await bridge.join(own?.only, this.#sessionOf(context.browser()));
    return bridge;
  }

  routeToApp(matcher: UrlMatcher): void {
    this.#apps.push(matcher);
    for (const bridge of this.all) bridge.routeToApp(matcher);
  }

  endTest(): void {
    this.#apps = [];
    this.own = undefined;
    this.startOffline = false;
  }

  #sessionOf(browser: Browser | null): BrowserSession | undefined {
    if (browser?.browserType().name() !== 'chromium') return undefined;
    if (!this.#sessions.has(browser)) this.#sessions.set(browser, new BrowserSession(browser));
    return this.#sessions.get(browser);
  }
}

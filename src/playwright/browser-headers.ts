// The headers that Chromium adds to a handshake or a request. A faked one never reaches the browser's
// network code, so they are put together here. spec/playwright/headers.spec.js compares them with real ones.
import type { BrowserContext, Page } from '@playwright/test';
import { replaceMembers } from '../platform/patch.js';
import type { NavigatorInfo } from './wire.js';

/** Where a document or a worker runs. A dedicated worker counts as its page. */
export type RealmPlace =
  { kind: 'page'; page: Page } | { kind: 'shared_worker' | 'service_worker' };

type HeaderRecord = Record<string, string>;

/** The part of a context's options that becomes headers. */
interface ContextOptions {
  userAgent?: string;
  locale?: string;
  extraHTTPHeaders?: { name: string; value: string }[];
}

/**
 * Chromium leaves these out of a handshake, whoever has asked for them. They are the forbidden request
 * headers but for the cookie: https://fetch.spec.whatwg.org/#forbidden-request-header
 */
const FORBIDDEN_HEADER =
  /^(sec-.*|proxy-.*|accept-(charset|encoding)|access-control-request-(headers|method)|connection|content-length|date|dnt|expect|host|keep-alive|origin|referer|set-cookie|te|trailer|transfer-encoding|upgrade|via)$/i;

/** The browser has its own value for each of these, which it spells like this. */
const BROWSERS_OWN_NAMES = ['User-Agent', 'Accept-Language', 'Cookie'];

/** Chromium's languages unless the system, or its flag `--lang`, says otherwise. */
const CHROMIUM_LANGUAGES = ['en-US', 'en'];

/** Follows what one browser context and its pages have been told to send. */
export class BrowserHeaders {
  /** What the options `userAgent` and `locale` set. They win over any extra header. */
  readonly #emulated: HeaderRecord = {};
  readonly #extraOfPages = new WeakMap<Page, HeaderRecord>();
  #extraOfContext: HeaderRecord;

  constructor(context: BrowserContext) {
    const { userAgent, locale, extraHTTPHeaders = [] } = optionsOf(context);
    if (userAgent) this.#emulated['User-Agent'] = userAgent;
    if (locale) this.#emulated['Accept-Language'] = locale;
    this.#extraOfContext = Object.fromEntries(
      extraHTTPHeaders.map(({ name, value }) => [name, value]),
    );
    onExtraHeaders(context, (headers) => {
      this.#extraOfContext = headers;
    });
  }

  /** Follows this page's own extra headers from now on. */
  watch(page: Page): void {
    onExtraHeaders(page, (headers) => this.#extraOfPages.set(page, headers));
  }

  /**
   * The headers for a handshake or a request from that place, apart from `Origin` and the stored cookies.
   * `own` are those that the application has set. They win over the browser's, and lose to Playwright's.
   */
  headersFrom(place: RealmPlace, navigator: NavigatorInfo, own?: HeaderRecord): HeaderRecord {
    const base = merge(this.#defaultsOf(navigator), own);
    switch (place.kind) {
      case 'page':
        return merge(
          base,
          this.#extraOfContext,
          this.#extraOfPages.get(place.page),
          this.#emulated,
        );
      case 'service_worker':
        return merge(base, this.#extraOfContext);
      case 'shared_worker':
        // Playwright's settings do not reach a shared worker.
        return base;
    }
  }

  /** What the browser sends where none of Playwright's settings applies. */
  #defaultsOf({ userAgent, languages }: NavigatorInfo): HeaderRecord {
    // With a `locale`, `navigator` shows that one even in a worker whose headers keep the browser's own.
    const hasLocale = 'Accept-Language' in this.#emulated;
    return {
      'User-Agent': userAgent,
      'Accept-Language': toAcceptLanguage(hasLocale ? CHROMIUM_LANGUAGES : languages),
    };
  }
}

/**
 * Playwright has no public way to read a context's options. They cannot be taken from the call of
 * `newContext()` either, since the runner adds those of the configuration and `test.use()` inside that call.
 */
function optionsOf(context: BrowserContext): ContextOptions {
  return (context as { _options?: ContextOptions })._options ?? {};
}

/** Calls back after each `setExtraHTTPHeaders()` that Playwright has accepted. */
function onExtraHeaders(
  owner: BrowserContext | Page,
  listener: (headers: HeaderRecord) => void,
): void {
  const { setExtraHTTPHeaders } = owner;
  replaceMembers(owner, {
    async setExtraHTTPHeaders(headers: HeaderRecord): Promise<void> {
      const copy = { ...headers };
      await setExtraHTTPHeaders.call(owner, headers);
      listener(copy);
    },
  });
}

/** A later header replaces an earlier one of the same name, in any case. */
function merge(...layers: (HeaderRecord | undefined)[]): HeaderRecord {
  const byLowerCaseName = new Map<string, [name: string, value: string]>();
  for (const [name, value] of layers.flatMap((layer) => Object.entries(layer ?? {}))) {
    // Playwright accepts `undefined` as a value, and skips that header.
    if (value === undefined || FORBIDDEN_HEADER.test(name)) continue;
    const lowerCaseName = name.toLowerCase();
    const ownName = BROWSERS_OWN_NAMES.find((own) => own.toLowerCase() === lowerCaseName);
    byLowerCaseName.set(lowerCaseName, [ownName ?? name, value]);
  }
  return Object.fromEntries(byLowerCaseName.values());
}

/** As in `en-US,en;q=0.9`: each further language weighs a tenth less. */
function toAcceptLanguage(languages: readonly string[]): string {
  const weighted = languages.map((language, index) =>
    index === 0 ? language : `${language};q=0.${Math.max(1, 10 - index)}`,
  );
  return weighted.join(',');
}

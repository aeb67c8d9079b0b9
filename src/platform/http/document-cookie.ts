import type { Undo } from '../../base/disposer.js';
import type { Global } from '../../base/global.js';
import { toHttpAddress, type Address } from '../../network/address.js';
import type { CookieJar } from '../../network/cookie-jar.js';
import { replaceAccessor } from '../patch.js';

/** Makes `document.cookie` a view of a jar, which begins with the cookies that the document has. */
export function showCookiesOn({ document }: Partial<Global>, jar: CookieJar): Undo {
  const pageAddress = (): Address | undefined => toHttpAddress(document!.URL);
  if (!document || !pageAddress()) return () => {};
  const pairs = document.cookie ? document.cookie.split('; ') : [];
  for (const pair of pairs) jar.store(pageAddress()!, [`${pair}; Path=/`]);
  // A test that has defined its own `document.cookie` keeps it.
  if (Object.hasOwn(document, 'cookie')) return () => {};

  return replaceAccessor(document, 'cookie', {
    get: () => jar.headerFor(pageAddress()!, true),
    set(line: unknown): void {
      jar.store(pageAddress()!, [String(line)], true);
      Reflect.set(Object.getPrototypeOf(document), 'cookie', line, document);
    },
  });
}

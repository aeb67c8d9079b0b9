import type { Undo } from '../../base/disposer.js';
import type { Global } from '../../base/global.js';
import { toHttpAddress, type Address } from '../../network/address.js';
import type { CookieJar } from '../../network/cookie-jar.js';
import { currentHost } from '../../network/current-host.js';
import { isDevice } from '../../network/device.js';
import { replaceAccessor } from '../patch.js';

/** The jars that a document shows already. */
const shown = /* @__PURE__ */ new WeakSet<CookieJar>();

/**
 * Makes `document.cookie` a view of a jar, which begins with the cookies that the document has. Code that
 * runs on a device with another jar sees that one. A second call for one jar does nothing.
 */
export function showCookiesOn({ document }: Partial<Global>, jar: CookieJar): Undo {
  const pageAddress = (): Address | undefined => toHttpAddress(document!.URL);
  if (!document || !pageAddress() || shown.has(jar)) return () => {};
  shown.add(jar);
  const pairs = document.cookie ? document.cookie.split('; ') : [];
  for (const pair of pairs) jar.store(pageAddress()!, [`${pair}; Path=/`]);
  // A test that has defined its own `document.cookie` keeps it.
  if (Object.hasOwn(document, 'cookie')) return () => {};

  const currentJar = (): CookieJar => {
    const host = currentHost();
    return isDevice(host) ? host.cookies : jar;
  };
  return replaceAccessor(document, 'cookie', {
    get: () => currentJar().headerFor(pageAddress()!, true),
    set(line: unknown): void {
      currentJar().store(pageAddress()!, [String(line)], true);
      if (currentJar() === jar) {
        Reflect.set(Object.getPrototypeOf(document), 'cookie', line, document);
      }
    },
  });
}

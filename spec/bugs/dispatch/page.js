import { JSDOM } from 'jsdom';

const PAGE_GLOBALS = ['window', 'document', 'navigator', 'localStorage'];

/** Sets the globals that the client needs of a page, and returns a function that undoes that. */
export function openPage() {
  const { window } = new JSDOM('', { url: 'http://dispatch.test/', pretendToBeVisual: true });
  const originals = new Map();
  for (const name of PAGE_GLOBALS) {
    originals.set(name, Object.getOwnPropertyDescriptor(globalThis, name));
    const descriptor = { value: window[name], configurable: true, writable: true };
    Object.defineProperty(globalThis, name, descriptor);
  }

  return () => {
    for (const [name, original] of originals) {
      if (original) Object.defineProperty(globalThis, name, original);
      else delete globalThis[name];
    }
    window.close();
  };
}

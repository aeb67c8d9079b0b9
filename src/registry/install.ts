import { A_BOOLEAN, A_FUNCTION, checkFields, checkValue, type Rule } from '../base/checks.js';
import { mistake, throwAll } from '../base/errors.js';
import type { Global } from '../clients/browser/realm.js';
import { fakeClassOf, isCurrent, type FakeClass } from '../patches/web-socket/fake-class.js';
import { replaceWebSocket } from '../patches/web-socket/global.js';
import { Installation } from './installation.js';
import { currentInstallation, requireInstallation, sharedState } from './shared-state.js';
import { isThenable } from '../base/thenable.js';
import type { UrlPattern } from './url-pattern.js';
import { A_TIMEOUT } from './waits.js';

/** Options of `install()` and `withMock()`. */
export interface InstallOptions {
  /** The global to patch, such as an iframe's `window`. Default: `globalThis`. */
  target?: object;
  /** The URLs to fake; others get the real `WebSocket`. Default: fake all. */
  only?: UrlPattern | readonly UrlPattern[];
  /** Runs around each event, and must call its argument at once. For React: `wrap: act`. */
  wrap?: (deliver: () => void) => unknown;
  /** `fail()` and `emitClose()` leave the socket CLOSING until `closeHandshake().respond()`. */
  holdClose?: boolean;
  /** The default time limit of waits, in milliseconds on the real clock. Default: 1000. */
  timeout?: number;
}

const OPTION_RULES: Record<keyof InstallOptions, Rule> = {
  target: ['a global object, such as a window', (value) => typeof value === 'object' && !!value],
  only: ['URL patterns', () => true], // They are checked as they are compiled.
  wrap: A_FUNCTION,
  holdClose: A_BOOLEAN,
  timeout: A_TIMEOUT,
};

/** Replaces the global `WebSocket` with the fake, and starts with no connections. Throws if installed. */
export function install(options: InstallOptions = {}): void {
  checkFields('install()', 'option', options, OPTION_RULES);
  const state = sharedState();
  if (state.installation?.patched) {
    throw mistake(
      'install(): the fake is already installed. Call uninstall() first; in afterEach, it runs ' +
        'even when a test fails.',
    );
  }
  const fakeClass = fakeClassOf((options.target ?? globalThis) as Global);
  const installation = new Installation(fakeClass, options);
  state.onInstall?.();
  installation.patched = patch(fakeClass);
  state.installation?.dispose();
  state.installation = installation;
}

function patch(fakeClass: FakeClass): boolean {
  const { Fake, realm } = fakeClass;
  const target = realm.global;
  // A spy on the global that is removed after `uninstall()` brings the fake back.
  if (Object.getOwnPropertyDescriptor(target, 'WebSocket')?.value === Fake) fakeClass.restore?.();

  const Real = target.WebSocket as typeof WebSocket | undefined;
  if (!Real && (target.window as unknown) === target && 'document' in target) return false;
  const restore = replaceWebSocket(target, Fake);
  if (!restore) {
    throw mistake(
      'install(): the global WebSocket cannot be replaced: it is read-only, or the global is frozen. ' +
        "Define it with configurable: true, or give another global as the option 'target'.",
    );
  }
  fakeClass.Real = Real;
  fakeClass.restore = restore;
  return true;
}

/** Puts the global back and ends all waits and servers. Fires no event. Throws if not installed. */
export function uninstall(): void {
  const installation = requireInstallation('uninstall()');
  sharedState().installation = undefined;
  const errors = installation.dispose();
  if (installation.patched && isCurrent(installation.realm)) installation.fakeClass.restore?.();
  throwAll(errors);
}

/** Runs `fn` with the fake installed, and uninstalls when it returns, throws or its promise settles. */
export function withMock<Result>(fn: () => Result, options?: InstallOptions): Result {
  checkValue('withMock()', 'the first argument', fn, A_FUNCTION);
  install(options);
  const own = currentInstallation();
  // After a time-out the promise may settle during another test, whose installation must stay.
  const finish = (): void => {
    if (currentInstallation() === own) uninstall();
  };

  let pending = false;
  try {
    const result = fn();
    if (!isThenable(result)) return result;
    pending = true;
    return Promise.resolve(result).finally(finish) as Result;
  } finally {
    if (!pending) finish();
  }
}

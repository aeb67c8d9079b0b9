import { A_FUNCTION, checkFields, checkValue } from '../base/checks.js';
import { mistake, throwAll } from '../base/errors.js';
import type { Global } from '../base/global.js';
import { isThenable } from '../base/thenable.js';
import { hasNodeHttp, patchNodeHttp } from '../patches/node-http/patch.js';
import { watchRealRequests } from '../patches/node-http/real-requests.js';
import { fakeClassOf, isCurrent } from '../patches/web-socket/fake-class.js';
import { replaceWebSocket } from '../patches/web-socket/global.js';
import { forgetClosedRealSockets } from '../patches/web-socket/real-sockets.js';
import { adapterHooks } from './adapter-hooks.js';
import { currentInstallation, requireInstallation, setInstallation } from './current.js';
import { OPTION_RULES, type InstallOptions } from './install-options.js';
import { Installation } from './installation.js';

/** Replaces the global `WebSocket` with the fake, and starts with no connections. Throws if installed. */
export function install(options: InstallOptions = {}): void {
  checkFields('install()', 'option', options, OPTION_RULES);
  currentInstallation()?.stepAside?.();
  const previous = currentInstallation();
  if (previous?.patched && !previous.selfMade) {
    throw mistake(
      'install(): the fake is already installed. Call uninstall() first; in afterEach, it runs ' +
        'even when a test fails. There is one fake to a global, so tests that use it cannot run ' +
        'at the same time, as under test.concurrent.',
    );
  }
  if (options.node && !hasNodeHttp()) {
    throw mistake(
      "install(): the option 'node' needs Node 20.16 or later. In a browser, leave it out.",
    );
  }
  const fakeClass = fakeClassOf((options.target ?? globalThis) as Global);
  const installation = new Installation(fakeClass, { ...options });
  adapterHooks().onInstall?.();
  patchGlobal(installation);
  previous?.dispose('install()');
  begin(installation);
}

function begin(installation: Installation): void {
  installation.atEnd(watchRealRequests((request) => installation.clues.realRequest(request)));
  if (installation.options.node) installation.atEnd(patchNodeHttp());
  setInstallation(installation);
}

export function patchGlobal(installation: Installation): void {
  const { fakeClass } = installation;
  const { Fake, realm } = fakeClass;
  const target = realm.global;
  // A spy on the global that is removed after `uninstall()` brings the fake back.
  if (Object.getOwnPropertyDescriptor(target, 'WebSocket')?.value === Fake) fakeClass.restore?.();

  const Real = target.WebSocket as typeof WebSocket | undefined;
  if (!Real && (target.window as unknown) === target && 'document' in target) return;
  const restore = replaceWebSocket(target, Fake);
  if (!restore) {
    throw mistake(
      'install(): the global WebSocket cannot be replaced: it is read-only, or the global is frozen. ' +
        "Define it with configurable: true, or give another global as the option 'target'.",
    );
  }
  fakeClass.Real = Real;
  fakeClass.restore = restore;
  installation.patched = true;
}

/** Puts the global back and ends all waits and servers. Fires no event. Throws if not installed. */
export function uninstall(): void {
  currentInstallation()?.stepAside?.();
  const installation = requireInstallation('uninstall()');
  setInstallation(undefined);
  const errors = installation.dispose('uninstall()');
  forgetClosedRealSockets();
  if (installation.patched && isCurrent(installation.fakeClass.realm)) {
    installation.fakeClass.restore?.();
  }
  throwAll(errors);
}

/**
 * For a file that stays installed: drops each live connection, so that a shared client forgets it, and
 * starts as after `install()`, with the same options. Throws if not installed.
 */
export function reset(): void {
  currentInstallation()?.stepAside?.();
  const old = requireInstallation('reset()');
  const fresh = new Installation(old.fakeClass, old.options);
  fresh.patched = old.patched;
  fresh.only = old.only;
  fresh.tracksServed = old.tracksServed;
  fresh.selfMade = old.selfMade;
  // First, so that a client which reconnects at once gets a socket that the next test can answer.
  begin(fresh);
  const errors: unknown[] = [];
  for (const connection of old.tracker.everything) {
    try {
      connection.cut();
      connection.inbox.deliverAll();
    } catch (error) {
      errors.push(error);
    }
  }
  throwAll([...errors, ...old.dispose('reset()')]);
}

/** Runs `fn` with the fake installed, and uninstalls when it returns, throws or its promise settles. */
export function withMock<Result>(fn: () => Result, options?: InstallOptions): Result {
  checkValue('withMock()', 'the first argument', fn, A_FUNCTION);
  install(options);
  const { options: own } = currentInstallation()!;
  // After a time-out the promise may settle during another test, whose installation must stay.
  const finish = (): void => {
    if (currentInstallation()?.options === own) uninstall();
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

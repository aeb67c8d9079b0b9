import { A_FUNCTION, checkFields, checkValue } from '../base/checks.js';
import { usageError, throwAll } from '../base/errors.js';
import type { Global } from '../base/global.js';
import { isThenable } from '../base/thenable.js';
import { hasNodeHttp, patchNodeHttp } from '../platform/node/http/patch.js';
import { watchRealRequests } from '../platform/node/http/real-requests.js';
import { patchNodeNet } from '../platform/node/net/patch.js';
import { fakeClassOf, isCurrent } from '../platform/websocket/fake-class.js';
import { replaceWebSocket } from '../platform/websocket/global.js';
import { forgetClosedRealSockets } from '../platform/websocket/real-sockets.js';
import { watchWebSocketStreams } from '../platform/websocket/stream.js';
import { adapterHooks } from './adapter-hooks.js';
import { currentInstallation, requireInstallation, setInstallation } from './current.js';
import { OPTION_RULES, type InstallOptions } from './install-options.js';
import { Installation } from './installation.js';
import type { Owner, Setup } from './setup.js';
import { compilePatterns } from '../network/url-pattern.js';

/**
 * Replaces the global `WebSocket` with the fake, and starts with no connections. Throws if installed.
 *
 * @example
 * beforeEach(() => install());
 */
export function install(options: InstallOptions = {}): void {
  installFor({}, options);
}

export function installFor(owner: Owner, options: InstallOptions = {}): Installation {
  checkFields('install()', 'option', options, OPTION_RULES);
  const only =
    options.only === undefined ? undefined : compilePatterns('install({ only })', options.only);
  if (options.node && !hasNodeHttp()) {
    throw usageError(
      "install(): the option 'node' needs Node 20.16 or later. In a browser, leave it out.",
    );
  }
  currentInstallation()?.setup.owner.giveWay?.('install()');
  const previous = currentInstallation();
  if (previous?.setup.patched) {
    throw usageError(
      'install(): the fake is already installed. Call uninstall() first; in afterEach, it runs ' +
        'even when a test fails. There is one fake to a global, so tests that use it cannot run ' +
        'at the same time, as under test.concurrent.',
    );
  }
  const fakeClass = fakeClassOf((options.target ?? globalThis) as Global);
  const setup = { fakeClass, options: { ...options }, owner, only, patched: false };
  adapterHooks().onInstall?.();
  patchGlobal(setup);
  previous?.dispose('install()');
  return begin(setup);
}

/** The port `giveWay` of an owner that installs unasked, and lets an `install()` take its place. */
export function giveWayToInstall(call: string): void {
  if (call === 'install()') end(call);
}

function begin(setup: Setup): Installation {
  const installation = new Installation(setup);
  installation.atEnd(installation.hold(watchRequests));
  installation.atEnd(watchWebSocketStreams(installation.global, hearOfStream));
  if (setup.options.node) {
    installation.atEnd(installation.hold(patchNodeHttp));
    installation.atEnd(patchNodeNet());
  }
  setInstallation(installation);
  return installation;
}

const watchRequests = (): (() => void) =>
  watchRealRequests((request) => currentInstallation()?.hints.realRequest(request));

/** For whichever installation it is by then, as the patch lasts through a `reset()`. */
function hearOfStream(url: string): void {
  const installation = currentInstallation();
  installation?.hints.realStream(url);
  installation?.setup.owner.realStream?.(url);
}

/** Returns the errors that the test has not been told of. */
function end(call: string): unknown[] {
  const installation = requireInstallation(call);
  const { patched, fakeClass } = installation.setup;
  adapterHooks().onEnd?.();
  setInstallation(undefined);
  const errors = installation.dispose(call);
  forgetClosedRealSockets();
  if (patched && isCurrent(fakeClass.realm)) fakeClass.restore?.();
  return errors;
}

export function patchGlobal(setup: Setup): void {
  const { fakeClass } = setup;
  const { Fake, realm } = fakeClass;
  const [target, Placed] = [realm.global, setup.owner.subclass ?? Fake];
  // A spy on the global that is removed after `uninstall()` brings the fake back.
  if (Object.getOwnPropertyDescriptor(target, 'WebSocket')?.value === Fake) fakeClass.restore?.();

  const Real = target.WebSocket as typeof WebSocket | undefined;
  if (!Real && (target.window as unknown) === target && 'document' in target) return;
  const restore = replaceWebSocket(target, Placed);
  if (!restore) {
    throw usageError(
      'install(): the global WebSocket cannot be replaced: it is read-only, or the global is frozen. ' +
        "Define it with configurable: true, or give another global as the option 'target'.",
    );
  }
  fakeClass.Placed = Placed;
  fakeClass.Real = Real;
  fakeClass.restore = restore;
  setup.patched = true;
}

/**
 * Puts the global back and ends all waits and servers. Fires no event. Throws if not installed.
 *
 * @example
 * afterEach(() => uninstall());
 */
export function uninstall(): void {
  currentInstallation()?.setup.owner.giveWay?.('uninstall()');
  throwAll(end('uninstall()'));
}

/**
 * For a file that stays installed: drops each live connection, so that a shared client forgets it, and
 * starts as after `install()`, with the same options. Throws if not installed.
 *
 * @example
 * beforeAll(() => install());
 * afterEach(() => reset());
 */
export function reset(): void {
  currentInstallation()?.setup.owner.giveWay?.('reset()');
  const old = requireInstallation('reset()');
  adapterHooks().onEnd?.();
  // First, so that a client which reconnects at once gets a socket that the next test can answer.
  begin(old.setup);
  const errors: unknown[] = [];
  for (const connection of old.tracker.everything) {
    try {
      connection.end({ by: 'network' });
      connection.link.hurry();
      connection.inbox.deliverAll();
    } catch (error) {
      errors.push(error);
    }
  }
  throwAll([...errors, ...old.dispose('reset()')]);
}

/**
 * Runs `fn` with the fake installed, and uninstalls when it returns, throws or its promise settles.
 *
 * @example
 * await withMock(async () => {
 *   serve('/chat');
 *   await joinChat();
 * });
 */
export function withMock<Result>(fn: () => Result, options?: InstallOptions): Result {
  checkValue('withMock()', 'the first argument', fn, A_FUNCTION);
  install(options);
  const { setup } = currentInstallation()!;
  // After a time-out the promise may settle during another test, whose installation must stay.
  const finish = (): void => {
    if (currentInstallation()?.setup === setup) uninstall();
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

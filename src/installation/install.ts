import { A_FUNCTION, checkValue } from '../base/checks.js';
import type { Undo } from '../base/disposer.js';
import { isInterrupted, throwAll, usageError } from '../base/errors.js';
import { isThenable } from '../base/thenable.js';
import { patchNodeHttp } from '../platform/node/http/patch.js';
import { watchRealRequests } from '../platform/node/http/real-requests.js';
import { patchNodeNet } from '../platform/node/net/patch.js';
import { isCurrent } from '../platform/websocket/fake-class.js';
import { replaceWebSocket } from '../platform/websocket/global.js';
import { forgetClosedRealSockets } from '../platform/websocket/real-sockets.js';
import { watchWebSocketStreams } from '../platform/websocket/stream.js';
import { adapterHooks } from './adapter-hooks.js';
import { followFakeClocks } from './clock-watch.js';
import { currentInstallation, requireInstallation, setInstallation } from './current.js';
import type { InstallOptions } from './install-options.js';
import { Installation } from './installation.js';
import { stopWithTest, type TestEnding } from './running-test.js';
import { Setup } from './setup.js';
import { whenAborted } from './signal.js';

/**
 * Replaces the global `WebSocket` with the fake, and starts with no connections. Throws if installed.
 *
 * @example
 * beforeEach(() => install());
 */
export function install(options: InstallOptions = {}): void {
  installWith(new Setup(options));
}

/** As `install()`, for an entry that has adjusted the set-up. */
export function installWith(setup: Setup): Installation {
  const predecessor = currentInstallation()?.setup;
  announceChange('install()');
  const previous = currentInstallation();
  if (previous?.setup.patched) {
    throw usageError(
      'install(): the fake is already installed. Call uninstall() first; in afterEach, it runs ' +
        'even when a test fails. Under test.concurrent, call install() once, in beforeAll, ' +
        'and give each test a host name of its own.',
    );
  }
  adapterHooks().onInstall?.();
  patchGlobal(setup);
  previous?.dispose('install()');
  const installation = begin(setup);
  predecessor?.events.emit('replaced');
  return installation;
}

/** For an entry that installs unasked: a later `install()` ends its installation, and does not throw. */
export function yieldToInstall(setup: Setup): void {
  setup.events.on('beforeChange', (call) => {
    if (call !== 'install()') return;
    setup.events.emit('yielding');
    end(call);
  });
}

function announceChange(call: string): void {
  currentInstallation()?.setup.events.emit('beforeChange', call);
}

/** Makes the current installation, with the patches that it needs besides the `WebSocket` class. */
function begin(setup: Setup): Installation {
  const installation = new Installation(setup);
  installation.atEnd(installation.hold(watchRequests));
  installation.atEnd(watchWebSocketStreams(installation.global, hearOfStream));
  installation.atEnd(setup.events.on('httpServed', (urls) => installation.hints.servedByApp(urls)));
  if (setup.options.node) {
    installation.atEnd(installation.hold(patchNodeHttp));
    installation.atEnd(patchNodeNet());
  }
  const { signal } = setup.options;
  if (signal) installation.atEnd(whenAborted(signal, () => uninstallIfCurrent(setup)));
  followFakeClocks(installation);
  setInstallation(installation);
  return installation;
}

function watchRequests(): Undo {
  return watchRealRequests((request) => currentInstallation()?.hints.realRequest(request));
}

/** Tells whichever installation is current by then, as the patch lasts through a `reset()`. */
function hearOfStream(url: string): void {
  const installation = currentInstallation();
  installation?.hints.realStream(url);
  installation?.setup.events.emit('realStream', url);
}

/** Ends the current installation, and puts the global back. Returns the errors that the test has not been told of. */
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

/** Puts the set-up's class on its global. A browser's window that has no `WebSocket` gets none. */
export function patchGlobal(setup: Setup): void {
  const { fakeClass } = setup;
  const { Fake, realm } = fakeClass;
  const target = realm.global;
  // A spy on the global that is removed after `uninstall()` brings the fake back.
  if (Object.getOwnPropertyDescriptor(target, 'WebSocket')?.value === Fake) fakeClass.restore?.();

  const Real = target.WebSocket as typeof WebSocket | undefined;
  const isWindow = (target.window as unknown) === target && 'document' in target;
  if (!Real && isWindow) return;
  const restore = replaceWebSocket(target, setup.socketClass);
  if (!restore) {
    throw usageError(
      'install(): the global WebSocket cannot be replaced: it is read-only, or the global is frozen. ' +
        "Define it with configurable: true, or give another global as the option 'target'.",
    );
  }
  fakeClass.Placed = setup.socketClass;
  fakeClass.Real = Real;
  fakeClass.restore = restore;
  setup.patched = true;
}

/**
 * Puts the real `WebSocket` back, and ends all servers and waits. The sockets get no `close` event,
 * because that would make your client reconnect. Throws if the fake is not installed.
 *
 * @example
 * afterEach(() => uninstall());
 */
export function uninstall(): void {
  announceChange('uninstall()');
  throwAll(end('uninstall()'));
}

/**
 * Drops every connection, ends all servers and waits, and starts again with the same options. Use
 * it between tests that share one client. Throws if the fake is not installed.
 *
 * The fake stays installed meanwhile. If your client reconnects from its `close` listener, the new
 * socket is a fake too.
 *
 * @example
 * beforeAll(() => install());
 * afterEach(() => reset());
 */
export function reset(): void {
  announceChange('reset()');
  const old = requireInstallation('reset()');
  adapterHooks().onEnd?.();
  // The new installation begins first, so that a client which reconnects at once gets a socket that the
  // next test can answer.
  begin(old.setup);
  const errors: unknown[] = [];
  for (const channel of old.network.channels) {
    try {
      channel.drop();
      channel.link.skipLatency();
      channel.inbox.deliverAll();
    } catch (error) {
      errors.push(error);
    }
  }
  throwAll([...errors, ...old.dispose('reset()')]);
}

/**
 * Installs the fake, calls `fn`, uninstalls, and returns what `fn` returned. If `fn` is async, the
 * fake stays until its promise settles. Under Jasmine, Jest and Vitest, the fake is also
 * uninstalled if the test ends first, as after a time-out.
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
  let isPending = false;
  try {
    const result = fn();
    if (!isThenable(result)) return result;
    isPending = true;
    return uninstallAfter(result, setup) as Result;
  } finally {
    if (!isPending) uninstallIfCurrent(setup);
  }
}

/** Uninstalls when the work settles, or when its test ends if that comes first. */
function uninstallAfter(work: PromiseLike<unknown>, setup: Setup): Promise<unknown> {
  let testEnding: TestEnding | undefined;
  const leaveTest = stopWithTest((ending) => {
    testEnding = ending;
    uninstallIfCurrent(setup);
  });
  return Promise.resolve(work)
    .finally(() => {
      leaveTest();
      uninstallIfCurrent(setup);
    })
    .catch((error: unknown) => {
      // Jasmine would charge a late rejection to the next spec. A test that has timed out has failed
      // already, and an interrupted wait is our own doing.
      const isMoot = testEnding === 'timed out' || (testEnding && isInterrupted(error));
      if (isMoot) return new Promise(() => {});
      throw error;
    });
}

/** Leaves alone an installation that has been made since, which may be another test's. */
function uninstallIfCurrent(setup: Setup): void {
  // Whoever has set this installation aside gives it back on hearing of a change.
  if (setup.isSuspended) announceChange('uninstall()');
  if (currentInstallation()?.setup === setup) uninstall();
}

/** Takes the current installation off the global, if there is one, without ending it. The undo brings it back. */
export function suspendInstallation(): Undo {
  const installation = currentInstallation();
  if (!installation) return () => {};
  const { setup } = installation;
  if (setup.patched) setup.fakeClass.restore?.();
  setInstallation(undefined);
  setup.isSuspended = true;
  return () => {
    setup.isSuspended = false;
    if (setup.patched) patchGlobal(setup);
    setInstallation(installation);
  };
}

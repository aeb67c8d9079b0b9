// mock-socket and the packages built on it need no set-up. So their drop-ins install the fake by themselves,
// unless the test has installed it. This file manages that installation, and imitates mock-socket's timing.
import { afterDelay } from '../../base/real-clock.js';
import { writeShared } from '../../base/shared.js';
import { currentInstallation } from '../../installation/current.js';
import { installWith, patchGlobal, uninstall, yieldToInstall } from '../../installation/install.js';
import type { Installation } from '../../installation/installation.js';
import { stopWithTest } from '../../installation/running-test.js';
import { Setup } from '../../installation/setup.js';
import type { Connection } from '../../network/connection/connection.js';
import { CONNECTING } from '../../network/connection/ready-state.js';
import { compilePattern } from '../../network/url-pattern.js';
import { flushServers } from '../../servers/scripted/flush.js';
import { ScriptedServer } from '../../servers/scripted/scripted-server.js';
import { defineMockSocket } from './socket.js';

const NOT_FOUND = 404;
const MOCK_SOCKET_DELAY_MS = 4;
const timerAtLoad = globalThis.setTimeout;

/** The set-ups that these entries have made, whichever copy of the package was at work. */
function ownSetups(): WeakSet<Setup> {
  return (writeShared<{ mockSocketSetups: WeakSet<Setup> }>().mockSocketSetups ??= new WeakSet());
}

let Socket: typeof WebSocket | undefined;

export function mockSocketClass(): typeof WebSocket {
  return (Socket ??= defineMockSocket(() => ensureInstalled(false)));
}

function isOurs(installation: Installation | undefined): installation is Installation {
  return installation !== undefined && ownSetups().has(installation.setup);
}

/** Installs the fake unless it is installed. With `mockGlobal` false, the global `WebSocket` stays as it is. */
export function ensureInstalled(mockGlobal: boolean): Installation {
  if (!currentInstallation()) {
    const setup = new Setup();
    setup.socketClass = mockSocketClass();
    yieldToInstall(setup);
    ownSetups().add(setup);
    installWith(setup);
    refuseTheRest();
    if (!mockGlobal) restoreGlobal();
  }
  const installation = currentInstallation()!;
  if (mockGlobal && isOurs(installation) && !installation.setup.patched) {
    patchGlobal(installation.setup);
  }
  return installation;
}

/** Calls back if the test's own `install()` takes the place of the installation that these entries have made. */
export function whenReplaced(listener: (successor: Installation) => void): void {
  const installation = currentInstallation();
  if (!isOurs(installation)) return;
  installation.setup.events.on('replaced', () => listener(currentInstallation()!));
}

/** The script of a drop-in's server, which can move to the installation that replaces its own. */
export class DropInScript extends ScriptedServer {
  declare installation: Installation;

  /** After `new Server(url); install();` the server goes on, if it is listening by then. */
  keepThroughInstall(isListening: () => boolean, onMove: (successor: Installation) => void): void {
    const { network, setup } = this.installation;
    if (!isOurs(this.installation)) return;
    const stayBehind = setup.events.on('yielding', () => {
      // A network stops only the servers on its list as it ends.
      if (isListening()) network.servers = network.servers.filter((server) => server !== this);
    });
    // A server that an earlier test has forgotten to close must not take a later test's sockets.
    this.atStop(stopWithTest(stayBehind));
    whenReplaced((successor) => {
      if (this.stopped) return;
      this.live.clear();
      this.installation = successor;
      this.atStop(successor.network.addServer(this));
      onMove(successor);
    });
  }
}

const finished = /* @__PURE__ */ new WeakSet<Installation>();

/** Notes that a test has closed its servers. The fake stays installed, so that a late reconnect dials nothing. */
export function finishTest(): void {
  const installation = currentInstallation();
  if (isOurs(installation)) finished.add(installation);
}

/** Called when a test makes its first server, to forget the connections of the test before. */
export function forgetFinishedTest(): void {
  const installation = currentInstallation();
  if (!installation || !finished.delete(installation)) return;
  // A socket that is still connecting may be the new test's, and must get its refusal.
  if (!installation.tracker.all.some(isWaiting)) uninstall();
}

export function restoreGlobal(): void {
  const installation = currentInstallation();
  if (!isOurs(installation) || !installation.setup.patched) return;
  installation.setup.patched = false;
  installation.setup.fakeClass.restore?.();
}

function refuseTheRest(): void {
  const call = 'new Server()';
  // This is the oldest server, so it gets only the sockets that no other takes.
  new ScriptedServer(call, compilePattern(call, '*'), {
    taken: followTheClock,
    handshake(connection): void {
      if (isWaiting(connection)) connection.refuse(NOT_FOUND);
    },
  });
}

/** Asks the socket and not the connection. A test may have set its `readyState`, and mock-socket then skips the handshake. */
export const isWaiting = ({ client }: Connection): boolean =>
  client.socket.readyState === CONNECTING;

/**
 * mock-socket acts on timers of 4 ms, so a suite with a fake clock advances that clock and awaits nothing.
 * For such a suite, this function sets timers of the same length, which run the servers.
 */
export function followTheClock(connection: Connection): void {
  function flushOnTime(): void {
    const timer = globalThis.setTimeout;
    const isFake = timer !== timerAtLoad || 'clock' in timer || '_isMockFunction' in timer;
    if (!isFake && !('Zone' in globalThis)) return;
    timer(() => {
      if (connection.network.isActive) flushServers();
    }, MOCK_SOCKET_DELAY_MS);
  }
  flushOnTime();
  connection.history.observe((entry) => {
    if (entry.type === 'sent' || entry.type === 'closing') flushOnTime();
  });
}

/** Leaves a socket CLOSING for as long as mock-socket does, since suites that were written for it check that state. */
export function finishCloseSoon(connection: Connection): void {
  const finish = (): void => connection.later(() => connection.endByServer());
  connection.network.atEnd(afterDelay(MOCK_SOCKET_DELAY_MS, finish));
}

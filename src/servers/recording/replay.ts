import { A_BOOLEAN, A_FUNCTION, checkFields } from '../../base/checks.js';
import { truncate, previewTail } from '../../base/preview.js';
import { type Address, toHttpAddress } from '../../network/address.js';
import type { Connection } from '../../network/connection/connection.js';
import { serveHttp } from '../http-routes.js';
import { requireInstallation } from '../../installation/current.js';
import { compilePattern, type UrlMatcher } from '../../network/url-pattern.js';
import { ScriptedServer } from '../scripted/scripted-server.js';
import { publicServer, type Server } from '../scripted/serve.js';
import { openHar } from './har/file.js';
import { readSockets, type RecordedSocket } from './har/sockets.js';
import { Player, type PlayerSettings } from './player.js';
import { beginsAtUpgrade, refusePolling, upgradeError } from './upgraded-session.js';

/** Options of `serveRecording()`. */
export interface RecordingOptions {
  /** Serves it at this origin, and not at the recorded one. */
  origin?: string;
  /** JSON fields, at any depth, whose values differ from run to run. The answers get the live values. */
  ids?: readonly string[];
  /** Whether to leave a message out, on either side. Binary data comes as a `Uint8Array`. */
  ignore?(data: string | Uint8Array): unknown;
  /** Keeps the recorded gaps, on the test's clock. Default: none. */
  timing?: boolean;
}

/** A recorded message that has not been played. */
export interface UnplayedMessage {
  /** Its socket's origin and path. */
  url: string;
  /** As the application sees it. */
  type: 'sent' | 'received';
  /** Text, or bytes. */
  data: string | Uint8Array;
}

/** A server that plays a recording. */
export interface RecordingServer extends Server {
  /** The messages that are left, for the URLs that the application has opened; before it opens any, for all. */
  unplayed(): UnplayedMessage[];
}

const CALL = 'serveRecording()';

/** The recorded sockets of one URL, and those who play them. */
interface Track {
  readonly sockets: RecordedSocket[];
  readonly players: Player[];
}

/**
 * Plays a HAR: an object, its text or bytes, or in Node a path. Each new socket takes the next recorded
 * one with its origin and path. A send that the recording lacks fails the test.
 */
export function serveRecording(
  har: object | string | ArrayBuffer | ArrayBufferView,
  options: RecordingOptions = {},
): RecordingServer {
  checkFields(CALL, 'option', options, {
    origin: [
      "an origin, such as 'http://localhost:3000'",
      (it) => typeof it === 'string' && toHttpAddress(it)?.pathname === '/',
    ],
    ids: [
      'a list of field names',
      (it) => Array.isArray(it) && it.every((name) => typeof name === 'string'),
    ],
    ignore: A_FUNCTION,
    timing: A_BOOLEAN,
  });
  const installation = requireInstallation(CALL);
  const settings: PlayerSettings = {
    ids: new Set(options.ids),
    timing: options.timing ?? false,
    ignores: (data) => Boolean(options.ignore?.(data)),
  };
  const origin = options.origin && toHttpAddress(options.origin)!.origin;
  const tracks = new Map<string, Track>();
  for (const socket of readSockets(openHar(har))) {
    const url = urlOf(origin ?? socket.address.origin, socket.address);
    if (!tracks.has(url)) tracks.set(url, { sockets: [], players: [] });
    tracks.get(url)!.sockets.push(socket);
  }
  const upgraded = new Map([...tracks].filter(([, { sockets }]) => sockets.every(beginsAtUpgrade)));
  if (upgraded.size === tracks.size) throw upgradeError([...upgraded.values()][0]!.sockets[0]!);

  const players = new WeakMap<Connection, Player>();
  const keyFor = (address: Address): string => urlOf(address.origin, address);
  const matcher: UrlMatcher = {
    key: tracks,
    description: 'the recording',
    test: (it) => tracks.has(keyFor(it)),
    namesHost: (it) =>
      [...tracks.keys()].some((url) => url.startsWith(`${it.origin}/`)) ? 'exactly' : undefined,
  };
  const server = new ScriptedServer(CALL, matcher, {
    handshake(connection): void {
      const track = tracks.get(keyFor(connection.request.address))!;
      // A reconnect that `explore()` has caused is not the application's fault.
      const spare = installation.setup.owner.passesTime ? track.sockets.at(-1) : undefined;
      const recorded = track.sockets[track.players.length] ?? spare;
      if (!recorded) {
        throw unrecorded(connection, 'it is one socket more than the recording has for this URL');
      }
      if (beginsAtUpgrade(recorded)) throw upgradeError(recorded);
      const player = new Player(connection, recorded, settings);
      track.players.push(player);
      players.set(connection, player);
      player.answer();
    },
    open: (connection) => players.get(connection)?.advance(),
    message: (connection, data) => players.get(connection)?.take(data),
    closing: (connection) =>
      players.has(connection)
        ? players.get(connection)!.answerClose()
        : connection.end({ by: 'server' }),
    close: (connection) => players.get(connection)?.stop(),
  });
  if (upgraded.size > 0) {
    serveHttp(server, (it) => refusePolling(upgraded.get(keyFor(it.address))?.sockets[0], it));
  }

  function unrecorded(connection: Connection, problem: string): Error {
    const list = previewTail(
      [...tracks],
      ([url, { sockets }]) => `${truncate(url)} (${sockets.length})`,
      20,
    );
    return connection.usageError(
      CALL,
      `${problem}. Record again, serve() it too, or use the option 'origin'.\nRecorded sockets:${list}`,
    );
  }

  // Behind every other server, so that it gets only the sockets that nobody takes.
  const stray = new ScriptedServer(CALL, compilePattern(CALL, '*'), {
    handshake(connection): never {
      throw unrecorded(connection, 'the recording has no socket with this origin and path');
    },
  });
  installation.servers.push(installation.servers.shift()!);
  server.atStop(() => {
    stray.stop();
    for (const connection of server.live) players.get(connection)?.stop();
  });

  return {
    ...publicServer(server),
    unplayed(): UnplayedMessage[] {
      const opened = [...tracks].filter(([, track]) => track.players.length > 0);
      return (opened.length > 0 ? opened : [...tracks]).flatMap(([url, track]) =>
        track.sockets
          .flatMap(
            ({ messages }, at) =>
              track.players[at]?.unplayed ?? messages.filter(({ data }) => !settings.ignores(data)),
          )
          .map(({ type, data }) => ({ url, type, data })),
      );
    },
  };
}

function urlOf(origin: string, { pathname }: Address): string {
  return origin + pathname.replace(/(.)\/$/, '$1');
}

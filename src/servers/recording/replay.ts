import { A_BOOLEAN, A_FUNCTION, checkFields, type ArgumentRule } from '../../base/checks.js';
import { previewTail, truncate } from '../../base/preview.js';
import { requireInstallation } from '../../installation/current.js';
import { toHttpAddress, type Address } from '../../network/address.js';
import type { Connection } from '../../network/connection/connection.js';
import { compilePattern, type UrlMatcher } from '../../network/url-pattern.js';
import { toHttpRoute } from '../../platform/http/text-request.js';
import { serveHttp } from '../http-routes.js';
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
  /**
   * The JSON fields, at any depth, whose values differ from run to run. They match any value, and
   * the replies get the value that your client sent.
   */
  ids?: readonly string[];
  /**
   * Picks out messages to leave out, such as heartbeats. It applies to the recording and to what
   * your client sends. Binary data comes as a `Uint8Array`.
   */
  ignore?(data: string | Uint8Array): unknown;
  /** Keeps the recorded pauses between messages, on your test's clock. Default: false. */
  timing?: boolean;
}

/** A recorded message that has not been played. */
export interface UnplayedMessage {
  /** Its socket's origin and path. */
  url: string;
  /** Whether your application would have sent the message, or received it. */
  type: 'sent' | 'received';
  /** Text, or bytes. */
  data: string | Uint8Array;
}

/** A server that plays a recording. */
export interface RecordingServer extends Server {
  /**
   * The recorded messages that have not been played. Only the URLs that your application has opened
   * count. Until it has opened any, all count.
   */
  unplayed(): UnplayedMessage[];
}

const CALL = 'serveRecording()';

const MAX_URLS_LISTED = 20;
/** A slash at the end of a path, unless it is the whole path. Captures the character before it. */
const TRAILING_SLASH = /(.)\/$/;

const OPTION_RULES: Record<keyof RecordingOptions, ArgumentRule> = {
  origin: [
    "an origin, such as 'http://localhost:3000'",
    (value) => typeof value === 'string' && toHttpAddress(value)?.pathname === '/',
  ],
  ids: [
    'a list of field names',
    (value) => Array.isArray(value) && value.every((name) => typeof name === 'string'),
  ],
  ignore: A_FUNCTION,
  timing: A_BOOLEAN,
};

/** The recorded sockets of one URL, and a player for each socket that the application has opened there. */
interface UrlRecording {
  readonly sockets: RecordedSocket[];
  readonly players: Player[];
}

/**
 * Starts a server that replays a HAR file. Pass the parsed object, its text or its bytes, or in
 * Node a path. Each new socket replays the next recorded one with the same origin and path. If your
 * client sends a message that is not in the recording, the test fails.
 *
 * @example
 * serveRecording('spec/chat.har', { ids: ['requestId'] });
 */
export function serveRecording(
  har: object | string | ArrayBuffer | ArrayBufferView,
  options: RecordingOptions = {},
): RecordingServer {
  checkFields(CALL, 'option', options, OPTION_RULES);
  const installation = requireInstallation(CALL);
  const settings: PlayerSettings = {
    ids: new Set(options.ids),
    timing: options.timing ?? false,
    ignores: (data) => Boolean(options.ignore?.(data)),
  };
  const recordings = groupByUrl(readSockets(openHar(har)), options.origin);
  // A session that began with HTTP polling, and then upgraded to a socket, cannot be played.
  const upgraded = new Map(
    [...recordings].filter(([, { sockets }]) => sockets.every(beginsAtUpgrade)),
  );
  if (upgraded.size === recordings.size) throw upgradeError([...upgraded.values()][0]!.sockets[0]!);

  const players = new WeakMap<Connection, Player>();
  const server = new ScriptedServer(CALL, matcherFor(recordings), {
    handshake(connection): void {
      const recording = recordings.get(lookUpUrl(connection.request.address))!;
      // A reconnect that `explore()` has caused is not the application's fault.
      const spare = installation.network.scheduler.passesTime
        ? recording.sockets.at(-1)
        : undefined;
      const recorded = recording.sockets[recording.players.length] ?? spare;
      if (!recorded) {
        throw unrecordedError(
          connection,
          recordings,
          'it is one socket more than the recording has for this URL',
        );
      }
      if (beginsAtUpgrade(recorded)) throw upgradeError(recorded);
      const player = new Player(connection, recorded, settings);
      recording.players.push(player);
      players.set(connection, player);
      player.answerHandshake();
    },
    open: (connection) => players.get(connection)?.advance(),
    message: (connection, data) => players.get(connection)?.receive(data),
    closing(connection): void {
      const player = players.get(connection);
      if (player) player.answerClose();
      else connection.endByServer();
    },
    close: (connection) => players.get(connection)?.stop(),
  });
  if (upgraded.size > 0) {
    serveHttp(
      server,
      toHttpRoute((request) =>
        refusePolling(upgraded.get(lookUpUrl(request.address))?.sockets[0], request),
      ),
    );
  }

  // This server is moved behind every other, so that it gets only the sockets that no other takes.
  const fallback = new ScriptedServer(CALL, compilePattern(CALL, '*'), {
    handshake(connection): never {
      throw unrecordedError(
        connection,
        recordings,
        'the recording has no socket with this origin and path',
      );
    },
  });
  installation.network.servers.push(installation.network.servers.shift()!);
  server.atStop(() => {
    fallback.stop();
    for (const connection of server.live) players.get(connection)?.stop();
  });

  return { ...publicServer(server), unplayed: () => listUnplayed(recordings, settings) };
}

/** The URL by which a socket is looked up: its origin and path, with no query and no trailing slash. */
function lookUpUrl(address: Address, origin = address.origin): string {
  return origin + address.pathname.replace(TRAILING_SLASH, '$1');
}

function groupByUrl(
  sockets: RecordedSocket[],
  originOption: string | undefined,
): Map<string, UrlRecording> {
  const origin = originOption && toHttpAddress(originOption)!.origin;
  const recordings = new Map<string, UrlRecording>();
  for (const socket of sockets) {
    const url = lookUpUrl(socket.address, origin);
    if (!recordings.has(url)) recordings.set(url, { sockets: [], players: [] });
    recordings.get(url)!.sockets.push(socket);
  }
  return recordings;
}

function matcherFor(recordings: Map<string, UrlRecording>): UrlMatcher {
  return {
    key: recordings,
    description: 'the recording',
    test: (address) => recordings.has(lookUpUrl(address)),
    namesHost: ({ origin }) =>
      [...recordings.keys()].some((url) => url.startsWith(`${origin}/`)) ? 'exactly' : undefined,
  };
}

function unrecordedError(
  connection: Connection,
  recordings: Map<string, UrlRecording>,
  problem: string,
): Error {
  const list = previewTail(
    [...recordings],
    ([url, { sockets }]) => `${truncate(url)} (${sockets.length})`,
    MAX_URLS_LISTED,
  );
  return connection.usageError(
    CALL,
    `${problem}. Record again, serve() it too, or use the option 'origin'.\nRecorded sockets:${list}`,
  );
}

function listUnplayed(
  recordings: Map<string, UrlRecording>,
  settings: PlayerSettings,
): UnplayedMessage[] {
  const opened = [...recordings].filter(([, { players }]) => players.length > 0);
  const listed = opened.length > 0 ? opened : [...recordings];
  return listed.flatMap(([url, { sockets, players }]) =>
    sockets.flatMap(({ messages }, index) => {
      const unplayed =
        players[index]?.unplayed ?? messages.filter(({ data }) => !settings.ignores(data));
      return unplayed.map(({ type, data }) => ({ url, type, data }));
    }),
  );
}

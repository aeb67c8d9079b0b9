import { isBytes } from '../../../base/bytes.js';
import { preview, previewTail, truncate } from '../../../base/preview.js';
import type { Connection } from '../../../network/connection/connection.js';
import { STATE_NAMES } from '../../../network/connection/ready-state.js';
import type { ScriptedServer } from '../../scripted/scripted-server.js';

const MAX_ENTRIES = 10;

/** The last things that a server received, in its protocol's terms. A wait that times out shows them. */
export class ActivityLog {
  readonly #server: ScriptedServer;
  readonly #entries: (() => string)[] = [];
  #droppedCount = 0;

  constructor(server: ScriptedServer) {
    this.#server = server;
  }

  /** `describe` is called only if a wait times out. */
  add(describe: () => string): void {
    this.#entries.push(describe);
    if (this.#entries.length <= MAX_ENTRIES) return;
    this.#entries.shift();
    this.#droppedCount++;
  }

  /** The end of a time-out's message. */
  explain(): string {
    const { installation, live } = this.#server;
    const lines = this.#entries.map((describe) => truncate(describe()));
    if (this.#droppedCount > 0) lines.unshift(`... ${this.#droppedCount} earlier`);
    const sockets = previewTail(installation.tracker.all, (each) => this.#describeSocket(each));
    return (
      `Connections to this server now: ${live.size}.${this.#describeState()}\n` +
      `Received:${previewTail(lines, String, Infinity)}\nSockets opened so far:${sockets}` +
      installation.waits.explain()
    );
  }

  #describeState(): string {
    if (this.#server.stopped) return ' The server is stopped.';
    return this.#server.offline ? ' The server is offline.' : '';
  }

  #describeSocket(connection: Connection): string {
    const { request, readyState, closed } = connection;
    const code = closed ? ` with ${closed.code}` : '';
    const note = this.#server.has(connection) ? '' : ', not taken by this server';
    return `${truncate(request.address.href)} (${STATE_NAMES[readyState]}${code}${note})`;
  }
}

/** The arguments of a call, for an entry of the log. */
export function previewArguments(args: unknown[]): string {
  const previewBytes = (_: string, value: unknown): unknown =>
    isBytes(value) ? preview(value) : value;
  return args
    .map((each) => (isBytes(each) ? preview(each) : JSON.stringify(each, previewBytes)))
    .join(', ');
}

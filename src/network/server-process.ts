import type { Undo } from '../base/disposer.js';
import { Emitter } from '../base/emitter.js';
import { runUntilEnd } from './current-host.js';
import { Host } from './host.js';

/** Where a server has asked to listen. A negative port stands for a Unix socket. */
export interface ListenAddress {
  readonly hostname: string | null;
  readonly port: number;
  readonly ipVersion: number;
}

/** The ports of one process, which exist only in memory. */
export interface PortTable {
  /** Takes a server that is about to listen, and says what has become of it. */
  bind(server: object, address: ListenAddress): 'in memory' | 'in use' | 'needs a real port';
}

/** Stands in for the parts of Node's `process` object that each process has for itself. */
export interface ProcessObject {
  /** The listeners for signals and for `exit`. */
  readonly listeners: {
    listenerCount(name: string): number;
    emit(name: string, ...args: unknown[]): boolean;
  };
  /** Returns what the server's code has assigned to `process.exitCode`, or 0, and resets that. */
  takeExitCode(): number;
}

/** Something that keeps a process from exiting for as long as `hasRef()` is true, as a timer does in Node. */
export interface Handle {
  hasRef(): boolean;
}

/** One run of the user's server: all that its `start` function causes, until it crashes or exits. */
export class ServerProcess extends Host {
  /** `exit` comes after the process has ended by its own doing. A crash or a kill has no event. */
  readonly events = new Emitter<{ listening: []; exit: [code: number] }>();
  /** Whether it has finished starting, and takes connections. */
  isListening = false;
  /** Set by whoever starts the server's code. */
  ports: PortTable | undefined;
  /** Set by whoever starts the server's code. */
  object: ProcessObject | undefined;
  readonly #handles = new Set<Handle>();
  #isExiting = false;

  constructor() {
    super('server');
    this.own(() => this.#handles.clear());
  }

  /** Whether anything is left that would keep a real process running. */
  get hasWork(): boolean {
    if (this.outgoingChannels.size > 0) return true;
    for (const handle of this.#handles) if (handle.hasRef()) return true;
    return false;
  }

  beginListening(): void {
    this.isListening = true;
    this.events.emit('listening');
  }

  keepAlive(handle: Handle): Undo {
    this.#handles.add(handle);
    return () => {
      this.#handles.delete(handle);
    };
  }

  listensFor(signal: string): boolean {
    return !!this.object?.listeners.listenerCount(signal);
  }

  /** Calls the listeners that the server's code has added to `process`. */
  emit(name: string, ...args: unknown[]): void {
    runUntilEnd(this, () => this.object?.listeners.emit(name, ...args));
  }

  /** Calls the listeners for `exit`, and then ends. Without a code, `process.exitCode` counts. */
  exit(givenCode?: number): void {
    if (this.hasEnded) return;
    const code = givenCode ?? this.object?.takeExitCode() ?? 0;
    if (!this.#isExiting) {
      this.#isExiting = true;
      this.emit('exit', code);
      // A listener may have called `process.exit()` again, with another code.
      if (this.hasEnded) return;
    }
    this.end();
    this.events.emit('exit', code);
  }
}

/** By a member, since the host may come from another copy of this package. */
export function isServerProcess(host: Host | undefined): host is ServerProcess {
  return host !== undefined && 'ports' in host;
}

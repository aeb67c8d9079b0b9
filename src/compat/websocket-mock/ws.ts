// What the replacements for jest-websocket-mock and vitest-websocket-mock share: the class `WS` here,
// and its matchers. Like those packages, `WS` is a thin layer over mock-socket's `Server`.
import { forEachThenThrow } from '../../base/errors.js';
import { inMicrotask } from '../../base/microtasks.js';
import { Queue } from '../../base/queue.js';
import { optionalPackage } from '../../platform/node/optional-package.js';
import { startPatient } from '../../installation/patient-wait.js';
import type { Connection } from '../../network/connection/connection.js';
import { connectionOf } from '../../network/connection/controls.js';
import { currentInstallation } from '../../installation/current.js';
import type { Installation } from '../../installation/installation.js';
import type { Wait } from '../../installation/waits.js';
import type { Client, CloseOptions } from '../mock-socket/client.js';
import { finishTest, whenReplaced } from '../mock-socket/self-install.js';
import { Server, type ServerOptions } from '../mock-socket/server.js';

/** Options of `WS`. */
export interface WSOptions extends ServerOptions {
  /** Whether messages are written and read as JSON. */
  jsonProtocol?: boolean;
}

/** A message as the test gives and gets it. */
export type DeserializedMessage<Message = object> = string | Message;

type Act = (callback: () => unknown) => unknown;

// Testing Library is loaded with this module, because it adds hooks, which cannot be done in a test.
const act: Act = optionalPackage<{ act: Act }>('@testing-library/react')?.act ?? ((run) => run());

/** The server of jest-websocket-mock and vitest-websocket-mock, on ws-double. */
export class WS {
  /** The servers that were made since the last `clean()`. */
  static instances: WS[] = [];
  /** The underlying mock-socket server. */
  readonly server: Server;
  /** What the clients have sent, oldest first. */
  messages: DeserializedMessage[] = [];
  /** The messages that `nextMessage` has not handed out yet. */
  readonly messagesToConsume = {
    pendingItems: [] as DeserializedMessage[],
    put: (message: DeserializedMessage): void => this.#handToReader(message),
    get: (): Promise<unknown> => this.nextMessage,
  };
  /** Turns a message into what is sent. */
  serializer: (message: DeserializedMessage) => string;
  /** Turns what came into a message. */
  deserializer: (message: string) => DeserializedMessage;
  #installation: Installation;
  readonly #readers = new Queue<Wait<unknown>>();
  readonly #connected: Promise<Client>;
  readonly #closed: Promise<unknown>;

  constructor(url: string, { jsonProtocol = false, ...options }: WSOptions = {}) {
    const server = new Server(url, options);
    this.server = server;
    this.#installation = currentInstallation()!;
    whenReplaced((successor) => {
      this.#installation = successor;
    });
    this.serializer = jsonProtocol ? JSON.stringify : (message): string => message as string;
    this.deserializer = jsonProtocol ? JSON.parse : (message): string => message;
    this.#closed = new Promise((resolve) => server.on('close', resolve));
    this.#connected = new Promise((resolve) =>
      server.on('connection', (client) => {
        // In mock-socket, what other `connection` listeners send arrives before `connected` resolves.
        whenDelivered(connectionOf(client), () => resolve(client));
        client.on('message', (data) => this.#receive(this.deserializer(data as string)));
      }),
    );
    WS.instances.push(this);
  }

  /** Closes every server, and forgets its messages. */
  static clean(): void {
    const instances = WS.instances;
    WS.instances = [];
    finishTest();
    forEachThenThrow(instances, (instance) => {
      instance.messages = [];
      instance.close();
    });
  }

  /** Resolves with the first client, once it is open. */
  get connected(): Promise<Client> {
    return this.#awaitInAct('connected', this.#connected);
  }

  /** Resolves once the server or any client has closed. */
  get closed(): Promise<void> {
    return this.#awaitInAct('closed', this.#closed).then(() => {});
  }

  /** Resolves with the oldest message that has not been read yet. */
  get nextMessage(): Promise<unknown> {
    if (this.#unread.length > 0) return Promise.resolve(this.#unread.shift());
    return new Promise((resolve) => {
      const wait = startPatient<unknown>(
        this.#installation.waits,
        ...this.#describeWait('nextMessage'),
      );
      this.#readers.push(wait);
      wait.promise.then(resolve, () => {});
    });
  }

  /** For the matchers: the next message, or else why none came in time. */
  static nextWithin(server: WS, timeout: number): Promise<{ message: unknown } | { why: string }> {
    if (server.#unread.length > 0) return Promise.resolve({ message: server.#unread.shift() });
    const [call, explain] = server.#describeWait('nextMessage');
    return new Promise((resolve) => {
      const wait = server.#installation.waits.start<unknown>(call, timeout, () => {
        resolve({ why: explain() });
        wait.resolve(undefined);
      });
      server.#readers.push(wait);
      wait.promise.then(
        (message) => resolve({ message }),
        () => {},
      );
    });
  }

  /** Adds a listener to the underlying mock-socket server. */
  on(event: 'connection' | 'message' | 'close', callback: (socket: Client) => void): void {
    this.server.on(event, callback);
  }

  /** Sends to each client. */
  send(message: DeserializedMessage): void {
    void act(() => this.server.emit('message', this.serializer(message)));
  }

  /** Closes each connection, and refuses new ones. */
  close(options?: CloseOptions): void {
    void act(() => this.server.close(options));
  }

  /** Fails each connection, and refuses new ones. As in a browser, the code is 1006 whatever the options say. */
  error(options?: CloseOptions): void {
    void act(() => this.server.emit('error'));
    this.close(options);
  }

  #receive(message: DeserializedMessage): void {
    this.messages.push(message);
    this.#handToReader(message);
  }

  get #unread(): DeserializedMessage[] {
    return this.messagesToConsume.pendingItems;
  }

  /** Gives the message to the oldest reader that still waits, or else keeps it as unread. */
  #handToReader(message: DeserializedMessage): void {
    while (this.#readers.at(0)?.pending === false) this.#readers.shift();
    const reader = this.#readers.shift();
    if (reader) reader.resolve(message);
    else this.#unread.push(message);
  }

  #describeWait(member: string): [call: string, explain: () => string] {
    const { tracker, waits } = this.#installation;
    return [`WS.${member} on ${this.server.url}`, () => tracker.describeAll() + waits.explain()];
  }

  /** Awaits the promise inside React's `act()`, and warns if it is slow to settle. */
  async #awaitInAct<T>(member: string, promise: Promise<T>): Promise<T> {
    const { isActive, waits } = this.#installation;
    const wait = isActive ? startPatient<T>(waits, ...this.#describeWait(member)) : undefined;
    void promise.then(wait?.resolve);
    await act(async () => {
      await promise;
    });
    return promise;
  }
}

/** Calls back once all that the running step causes has been delivered. */
function whenDelivered({ inbox, network }: Connection, callback: () => void): void {
  inMicrotask(() => {
    if (inbox.isDue) network.scheduler.scripts.asScript(() => inbox.enqueue(callback));
    else callback();
  });
}

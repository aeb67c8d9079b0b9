import { isBytes, viewOf, type Bytes } from '../../base/bytes.js';
import { fromBase64, toBase64 } from '../../base/encodings.js';
import type { Installation } from '../../installation/installation.js';
import type { Connection } from '../../network/connection/connection.js';
import { passMessage } from '../../network/connection/messages.js';
import type { MessageData } from '../../network/connection/public-types.js';
import type { Link } from '../../network/link/link.js';
import { constructReal } from '../../platform/websocket/real-class.js';
import type { BrowserClient } from '../../platform/websocket/socket/browser-client.js';
import type { DataMessage, SocketMessageToPage } from '../wire.js';
import { NAVIGATOR_INFO } from './navigator-info.js';
import { joinToReal } from './real-socket.js';
import type { TestProcess } from './test-process.js';

interface PageSocket {
  readonly connection: Connection;
  stopReporting(): void;
}

/** Takes each fake socket of this realm, and lets the test's process be its server. */
export class PageSockets {
  readonly #sockets = new Map<number, PageSocket>();
  readonly #installation: Installation;
  readonly #testProcess: TestProcess;
  #lastId = 0;

  constructor(installation: Installation, testProcess: TestProcess) {
    this.#installation = installation;
    this.#testProcess = testProcess;
    installation.connectionHandler = { take: (connection): void => this.#add(connection) };
  }

  linkOf(id: number): Link | undefined {
    return this.#sockets.get(id)?.connection.link;
  }

  receive(message: SocketMessageToPage): void {
    const socket = this.#sockets.get(message.id);
    if (!socket) return;
    const { connection } = socket;
    switch (message.type) {
      case 'open':
        return connection.openHandshake.respondWith({
          headers: {
            'Sec-WebSocket-Protocol': message.protocol,
            'Sec-WebSocket-Extensions': message.extensions,
          },
        });
      case 'text':
        return passMessage(connection, message.text);
      case 'bytes':
        return passMessage(connection, fromBase64(message.base64)!);
      case 'end': {
        const { details, failure, hold } = message;
        return connection.endByServer({ details, failure, hold });
      }
      case 'stall':
        return connection.link.stall();
      case 'resume':
        return connection.link.resume();
      case 'letThrough':
        return connection.link.letThrough(message.bytes);
      case 'useRealSocket':
        return this.#useRealSocket(socket);
    }
  }

  #add(connection: Connection): void {
    const id = ++this.#lastId;
    const { address, protocols } = connection.request;
    const { href, typed } = address;
    this.#testProcess.send({
      type: 'connect',
      id,
      href,
      typed,
      protocols,
      origin,
      navigator: NAVIGATOR_INFO,
    });

    const stopReportingCalls = this.#reportCalls(id, connection);
    const stopReportingListeners = this.#reportListeners(id, connection.client as BrowserClient);
    keepNoTranscript(connection);
    this.#sockets.set(id, {
      connection,
      stopReporting(): void {
        stopReportingCalls();
        stopReportingListeners();
      },
    });
  }

  /** Reports the application's `send()` and `close()`. Returns the undo. */
  #reportCalls(id: number, connection: Connection): () => void {
    return connection.history.observe((entry) => {
      if (entry.type === 'sent' || entry.type === 'unsent') {
        this.#testProcess.send(toDataMessage(id, entry.data));
      } else if (entry.type === 'closing' && entry.by === 'application') {
        this.#testProcess.send({ type: 'close', id, code: entry.code, reason: entry.reason });
      }
    });
  }

  /** Reports each change of the socket's listeners. Returns the undo. */
  #reportListeners(id: number, client: BrowserClient): () => void {
    client.registry.onChange = (): void => {
      const all = client.listenedTypes();
      const added = [...new Set(all)].flatMap((type) => client.listeners(type).map(() => type));
      this.#testProcess.send({ type: 'listeners', id, listened: { all, added } });
    };
    return () => {
      client.registry.onChange = undefined;
    };
  }

  #useRealSocket({ connection, stopReporting }: PageSocket): void {
    const { address, protocols } = connection.request;
    const { fakeClass } = this.#installation.setup;
    stopReporting();
    try {
      joinToReal(connection, constructReal(fakeClass, [address.href, protocols]));
    } catch {
      // The real constructor throws for mixed content, for example. The application's own call has
      // long returned, so it gets a failed connection.
      connection.drop();
    }
  }
}

function toDataMessage(id: number, data: MessageData): DataMessage | Promise<DataMessage> {
  const withBytes = (bytes: Bytes): DataMessage => ({
    type: 'bytes',
    id,
    base64: toBase64(viewOf(bytes)),
  });
  if (typeof data === 'string') return { type: 'text', id, text: data };
  return isBytes(data) ? withBytes(data) : data.arrayBuffer().then(withBytes);
}

/** The test's process has the transcript, so a second one would only fill the page's memory. */
function keepNoTranscript(connection: Connection): void {
  connection.history.observe(() => {
    connection.history.forgetEntries();
    connection.sent.length = 0;
  });
}

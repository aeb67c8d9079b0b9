import {
  connections,
  install,
  serve,
  type Connections,
  type FakeWebSocket,
  type MessageData,
  type Server,
} from 'ws-double';
import 'ws-double/page';

type Sent =
  | { id: number; type: 'login'; user: { name: string; roles: string[] } }
  | { id: number; type: 'list'; page: number };
type Emitted = { id: number; result: unknown };

/** Compiles only if the value's type is exactly `Expected`, and so not `any`. */
declare function hasType<Expected>(): <Actual>(
  value: Actual,
  ...mismatch: (<T>() => T extends Actual ? 1 : 2) extends <T>() => T extends Expected ? 1 : 2
    ? []
    : [never]
) => void;

export async function withTypeArguments(): Promise<void> {
  const server: Server<Sent, Emitted> = serve<Sent, Emitted>('/api', {
    codec: 'json',
    message: (message, connection) => connection.emitMessage({ id: message.id, result: 1 }),
  });
  server.answer({ type: 'login' }, ({ id, user }) => ({ id, result: user.name }));
  server.answer({ type: 'list' }, async ({ id, page }) => ({ id, result: page }));
  server.answer({ user: { name: /^a/ } }, (_, connection) => connection.drop());
  server.answer((message) => message.id > 1, { id: 1, result: null });
  server.answer(
    (message) => message.id > 1,
    ({ id }) => ({ id, result: null }),
  );
  server.answer('ping', 'pong');
  server.answer(/^ping/, undefined);
  server.broadcast({ id: 0, result: 'news' });
  // @ts-expect-error No message has this type.
  server.answer({ type: 'logn' }, 'reply');
  // @ts-expect-error The reply lacks its id.
  server.answer({ type: 'login' }, () => ({ result: 'ok' }));
  // @ts-expect-error The message lacks its id.
  server.broadcast({ result: 'news' });

  const connection = await server.connections.next();
  const request = await connection.nextMessage({ matching: { type: 'list' }, timeout: 10 });
  hasType<number>()(request.page);
  const { user } = await connection.nextMessage({ matching: { type: 'login' } });
  hasType<string>()(user.name);
  const later = await connection.nextMessage({ matching: (message) => message.id > 1 });
  hasType<Sent>()(later);
  hasType<Sent>()(await connection.nextMessage());
  hasType<Sent[]>()(connections<Sent, Emitted>('/api').mostRecent().sentMessages());
  hasType<number>()(connection.transcript({ times: true })[0].at);
  // @ts-expect-error Only the option times adds it.
  void connection.transcript()[0].at;
  const anyConnection: FakeWebSocket<unknown, unknown> = connection;
  const anyView: Connections<unknown, unknown> = server.connections;
  void [anyConnection, anyView];

  hasType<Sent[]>()(WsDouble.serve<Sent, Emitted>('/api').connections.first().sentMessages());
  hasType<MessageData[]>()(window.WsDouble.connections().first().sentMessages());

  install({ codec: 'json' });
  serve<Sent, Emitted>('/api').answer({ type: 'list' }, ({ id, page }) => ({ id, result: page }));
  serve<Sent, Emitted>('/api', { message: (message) => hasType<Sent>()(message) });
}

export async function withOneMessageType(): Promise<void> {
  const server = serve<{ id: number; type: 'login' | 'list' }, Emitted>('/api', { codec: 'json' });
  server.answer({ type: 'login' }, ({ id }) => ({ id, result: 'ok' }));
  const request = await server.connections.first().nextMessage({ matching: { type: 'list' } });
  hasType<number>()(request.id);
}

export function withNoTypeArguments(): void {
  const codec = {
    encode: (value: unknown) => Uint8Array.of(Number(value)),
    decode: (bytes: ArrayLike<number>) => bytes[0],
  };
  const server = serve('/api', {
    codec,
    message: (message, connection) => connection.emitMessage({ id: message.id }),
  });
  server.answer({ type: 'login' }, ({ id }) => ({ id }));
  // @ts-expect-error There is no such codec.
  serve('/api', { codec: 'yaml' });
}

export async function withNoCodec(): Promise<void> {
  const server: ReturnType<typeof serve> = serve('/api', { message: (data: string) => data });
  const view: ReturnType<typeof connections> = server.connections;
  hasType<MessageData[]>()(view.first().sentMessages());
  const annotated = serve('/api', { message: (data: string) => data });
  hasType<MessageData[]>()(annotated.connections.first().sentMessages());
  serve('/api', { message: (data) => hasType<MessageData>()(data) });
  const found = await view.first().nextMessage({ matching: { type: 'login' } });
  hasType<MessageData>()(found);
  server.answer({ type: 'login' }, '{"result":"ok"}');
  // @ts-expect-error A value needs a codec.
  server.answer({ type: 'login' }, { result: 'ok' });
}

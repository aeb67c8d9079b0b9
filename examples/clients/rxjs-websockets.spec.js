import { QueueingSubject } from 'queueing-subject';
import { retry, switchMap } from 'rxjs';
import makeWebSocketObservable, { normalClosureMessage } from 'rxjs-websockets';
import { connections, install, uninstall } from 'ws-double/jest';

beforeEach(() => install());
afterEach(() => {
  uninstall();
  jest.useRealTimers();
});

function connect(options) {
  const input = new QueueingSubject();
  const messages = makeWebSocketObservable('wss://example.test/feed', options).pipe(
    switchMap((getResponses) => getResponses(input)),
  );
  return { input, messages };
}

function accept() {
  const connection = connections().mostRecent();
  connection.openHandshake().respond();
  return connection;
}

it('connects on subscription, and then sends what was queued', () => {
  const input = new QueueingSubject();
  const messages = makeWebSocketObservable('wss://example.test/feed').pipe(
    switchMap((getResponses) => getResponses(input)),
  );
  input.next('queued');
  expect(connections().count()).toBe(0);

  messages.subscribe();
  connections().mostRecent().openHandshake().respond();
  expect(connections().mostRecent()).toHaveSentMessages(['queued']);
});

it('tells a normal closure from an abnormal one', () => {
  const errors = [];
  const observer = { error: ({ message }) => errors.push(message) };
  connect().messages.subscribe(observer);
  accept().emitClose(1000);
  connect().messages.subscribe(observer);
  accept().emitClose(4000, 'Kicked');
  expect(errors).toEqual([normalClosureMessage, 'Kicked']);
});

it('closes when it is unsubscribed', () => {
  const subscription = connect().messages.subscribe();
  const connection = accept();
  subscription.unsubscribe();
  expect(connection).toBeClosing();
});

it('retries, and sends what was queued meanwhile', () => {
  jest.useFakeTimers();
  const { input, messages } = connect();
  messages.pipe(retry({ delay: 1000 })).subscribe();
  accept().drop();
  input.next('while away');
  jest.advanceTimersByTime(1000);
  expect(accept()).toHaveSentMessages(['while away']);
  expect(connections().first()).not.toHaveSent();
});

it('takes a custom makeWebSocket, and carries binary', () => {
  const { input, messages } = connect({
    protocols: 'feed.v1',
    makeWebSocket: (url, protocols) =>
      Object.assign(new WebSocket(url, protocols), { binaryType: 'arraybuffer' }),
  });
  const received = [];
  messages.subscribe((data) => received.push([...new Uint8Array(data)]));
  const connection = accept();
  input.next(Uint8Array.of(1).buffer);
  connection.emitMessage(Uint8Array.of(2, 3));
  expect(connection.protocol).toBe('feed.v1');
  expect(connection).toHaveSent(Uint8Array.of(1));
  expect(received).toEqual([[2, 3]]);
});

import { retry } from 'rxjs';
import { webSocket } from 'rxjs/webSocket';
import { connections, install, uninstall } from 'ws-double/jest';

const url = 'wss://example.test/prices';

beforeEach(() => install());
afterEach(() => {
  uninstall();
  jest.useRealTimers();
});

function accept() {
  const connection = connections().mostRecent();
  connection.openHandshake().respond();
  return connection;
}

it('buffers messages until the socket opens', () => {
  const subject = webSocket('wss://example.test/prices');
  const prices = [];
  subject.subscribe((price) => prices.push(price));
  subject.next({ watch: 'ACME' });

  const connection = connections().mostRecent();
  expect(connection).not.toHaveSent();
  connection.openHandshake().respond();
  expect(connection).toHaveSent({ watch: 'ACME' });

  connection.emitJson({ ACME: 42 });
  expect(prices).toEqual([{ ACME: 42 }]);
});

it('shares one socket, and closes it when the last subscriber leaves', () => {
  const subject = webSocket(url);
  const observers = [jest.fn(), jest.fn()];
  const [first, second] = observers.map((observer) => subject.subscribe(observer));
  const connection = accept();
  connection.emitJson(1);
  first.unsubscribe();
  connection.emitJson(2);
  expect(observers.map(({ mock }) => mock.calls.flat())).toEqual([[1], [1, 2]]);
  expect(connections().count()).toBe(1);
  expect(connection).toBeOpen();

  second.unsubscribe();
  expect(connection).toBeClosing();
});

it('multiplexes', () => {
  const subject = webSocket(url);
  const watch = (name) =>
    subject.multiplex(
      () => ({ watch: name }),
      () => ({ unwatch: name }),
      (price) => price.name === name,
    );
  const [a, b] = [jest.fn(), jest.fn()];
  const subscription = watch('A').subscribe(a);
  watch('B').subscribe(b);
  const connection = accept();
  connection.emitJson({ name: 'B' });
  subscription.unsubscribe();

  expect([a.mock.calls, b.mock.calls]).toEqual([[], [[{ name: 'B' }]]]);
  expect(connection).toHaveSentMessages([{ watch: 'A' }, { watch: 'B' }, { unwatch: 'A' }]);
});

it('tells its open and close observers, and completes after a clean close', () => {
  const log = [];
  webSocket({
    url,
    openObserver: { next: (event) => log.push(event.type) },
    closeObserver: { next: ({ code, reason }) => log.push(`${code} ${reason}`) },
  }).subscribe({ complete: () => log.push('complete') });
  accept().emitClose(1000, 'Done');
  expect(log).toEqual(['open', '1000 Done', 'complete']);
});

it('closes with the code and reason of error()', () => {
  const subject = webSocket(url);
  subject.subscribe();
  const connection = accept();
  subject.error({ code: 4000, reason: 'Stale' });
  connection.closeHandshake().respond();
  expect(connection).toBeClosed({ code: 4000, reason: 'Stale', wasClean: true });
});

it('takes custom serializers', () => {
  const subject = webSocket({
    url,
    binaryType: 'arraybuffer',
    serializer: (numbers) => Uint8Array.from(numbers),
    deserializer: ({ data }) => [...new Uint8Array(data)],
  });
  const observer = jest.fn();
  subject.subscribe(observer);
  const connection = accept();
  subject.next([1, 2]);
  connection.emitMessage(Uint8Array.of(3));
  expect(connection).toHaveSent(Uint8Array.of(1, 2));
  expect(observer.mock.calls).toEqual([[[3]]]);
});

it('retries after a delay', () => {
  jest.useFakeTimers();
  webSocket('wss://example.test/prices')
    .pipe(retry({ delay: 5000 }))
    .subscribe();
  connections().mostRecent().openHandshake().fail(503);

  jest.advanceTimersByTime(4999);
  expect(connections().count()).toBe(1);
  jest.advanceTimersByTime(1);
  expect(connections().mostRecent()).toBeConnecting();
});

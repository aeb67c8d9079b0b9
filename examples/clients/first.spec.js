import { webSocket } from 'rxjs/webSocket';
import { connections, install, uninstall } from 'ws-double/jest';

beforeEach(() => install());
afterEach(() => uninstall());

it('watches a price', () => {
  const subject = webSocket('wss://example.test/prices');
  const prices = [];
  subject.subscribe((price) => prices.push(price)); // rxjs opens its socket here.
  subject.next({ watch: 'ACME' });

  const connection = connections().mostRecent();
  connection.openHandshake().respond();
  expect(connection).toHaveSent({ watch: 'ACME' });

  connection.emitJson({ ACME: 42 });
  expect(prices).toEqual([{ ACME: 42 }]);
});

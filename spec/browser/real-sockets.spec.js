import * as api from 'ws-double';
import { settings } from '../support/browser.js';
import { connect, URL } from '../support/sockets.js';

const { connections, withMock } = api;
const REAL_URL = `ws://${settings.realHosts.echo}/`;
const CopiedAtImport = WebSocket;

class SubclassedAtImport extends WebSocket {
  send(text) {
    super.send(text.toUpperCase());
  }
}

function roundTrip(socket) {
  socket.onopen = () => socket.send('hello');
  return new Promise((resolve) => {
    socket.addEventListener('message', ({ data }) => (socket.close(), resolve(data)));
  });
}

describe('the option only', () => {
  it('gives other URLs the real socket, with all their arguments', () =>
    withMock(
      async () => {
        const [real, fake] = [new WebSocket(REAL_URL, ['v1']), connect()];
        expect(await roundTrip(real)).toBe('real hello');
        expect([real.protocol, real instanceof WebSocket, 'emitMessage' in real]).toEqual([
          'v1',
          true,
          false,
        ]);
        expect(
          connections()
            .all()
            .map(({ url }) => url),
        ).toEqual([fake.url]);
      },
      { only: '/chat' },
    ));

  it('lets a subclass have either kind of socket', () =>
    withMock(
      async () => {
        class Loud extends WebSocket {
          send(text) {
            super.send(`${text}!`);
          }
        }
        const [real, fake] = [new Loud(REAL_URL), new Loud(URL)];
        expect([await roundTrip(real), real instanceof Loud]).toEqual(['real hello!', true]);
        fake.openHandshake().respond();
        fake.send('a');
        expect(fake).toHaveSent('a!');
      },
      { only: [URL] },
    ));
});

describe('a class that was taken from the global at import', () => {
  it('is fake while the fake is installed', () => {
    withMock(() => {
      const [copied, subclassed] = [new CopiedAtImport(URL), new SubclassedAtImport(URL)];
      subclassed.openHandshake().respond();
      subclassed.send('a');
      expect(subclassed).toHaveSent('A');
      expect(copied).toBe(connections().first());
      expect(
        [copied, subclassed].every((it) => it instanceof CopiedAtImport && it instanceof WebSocket),
      ).toBe(true);
      expect(copied instanceof SubclassedAtImport).toBe(false);
    });
  });

  it('is real otherwise', async () => {
    expect(await roundTrip(new CopiedAtImport(REAL_URL))).toBe('real hello');
    expect(await roundTrip(new SubclassedAtImport(REAL_URL))).toBe('real HELLO');
    expect([WebSocket.name, WebSocket.OPEN]).toEqual(['WebSocket', 1]);
  });
});

describe('the classic script', () => {
  it('offers the same functions as the module, and shares its installation', () => {
    expect(Object.keys(jasmine.ws()).sort()).toEqual(Object.keys(api).sort());
    withMock(() => expect(connect()).toBe(jasmine.ws().connections().first()));
  });
});

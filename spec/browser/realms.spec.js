import { connections, withMock } from 'ws-double';
import { CASES } from '../conformance/cases/index.js';
import { EXPECTED } from '../conformance/expected.js';
import { fakeServer } from '../conformance/servers.js';
import { traceOf } from '../conformance/trace.js';
import { openFrame } from '../support/browser.js';
import { open, URL } from '../support/sockets.js';

describe('with an iframe', () => {
  let realm;
  beforeAll(async () => (realm = await openFrame()));

  for (const [name, run] of Object.entries(CASES)) {
    it(`as the target, ${name}`, async () => {
      const setting = { realm, host: '127.0.0.1:8080', createServer: fakeServer };
      expect(await withMock(() => traceOf(run, setting), { target: realm })).toEqual(
        EXPECTED[name],
      );
    });
  }

  it('as the target, the parent keeps its own class', () => {
    const own = WebSocket;
    withMock(
      () =>
        expect([WebSocket === own, new realm.WebSocket(URL) === connections().first()]).toEqual([
          true,
          true,
        ]),
      { target: realm },
    );
  });

  it('as the source of bytes, they are sent and delivered as bytes', () => {
    withMock(() => {
      const socket = open();
      socket.binaryType = 'arraybuffer';
      socket.send(realm.Uint8Array.of(1).buffer);
      socket.emitMessage(realm.Uint8Array.of(2));
      expect(socket).toHaveSent(Uint8Array.of(1));
      expect(socket.events[0]).toBeInstanceOf(ArrayBuffer);
    });
  });

  it('that navigates, each document gets classes of its own', async () => {
    const target = await openFrame();
    withMock(() => {}, { target });
    await new Promise((resolve) => {
      target.frameElement.onload = resolve;
      target.location.reload();
    });
    withMock(() => expect(new target.WebSocket(URL)).toBeInstanceOf(target.EventTarget), {
      target,
    });
  });
});

// A hand-made client writes bytes to the in-memory socket. The `ws` package makes the good frames.
import { request } from 'node:http';
import fc from 'fast-check';
import { Receiver, Sender } from 'ws';
import { connections, flushServers, withMock } from 'ws-double';
import { thrownBy } from '../support/runner.js';

const SEEDED = { seed: 6455, numRuns: 300 };
const frame = (opcode, data, fin = true) =>
  Buffer.concat(Sender.frame(Buffer.from(data), { opcode, fin, mask: true, readOnly: true }));

function write(chunks, look) {
  return withMock(
    () => {
      const headers = { Upgrade: 'websocket' };
      const writeAll = (_, socket) => chunks.forEach((chunk) => socket.write(chunk));
      request('http://example.test/', { headers }).on('upgrade', writeAll).end();
      connections().last().openHandshake().respond();
      return look(connections().last());
    },
    { node: true },
  );
}

function cutUp(bytes, cuts) {
  const places = [0, ...cuts.map((at) => at % (bytes.length + 1)).sort((a, b) => a - b)];
  return places.map((at, index) => bytes.subarray(at, places[index + 1]));
}

describe("a Node client's frames", () => {
  it('give the same messages, however they are fragmented and cut', () => {
    const size = fc.constantFrom(0, 1, 125, 126, 127, 65_535, 65_536);
    const data = fc.oneof(
      fc.string({ unit: 'grapheme' }),
      fc.tuple(size, fc.nat(255)).map(([length, byte]) => Buffer.alloc(length, byte)),
    );
    const cuts = fc.array(fc.oneof(fc.nat(30), fc.nat()), { maxLength: 8 });
    const property = fc.property(
      fc.array(fc.tuple(data, cuts), { maxLength: 4 }),
      cuts,
      (messages, wireCuts) => {
        const frames = messages.flatMap(([message, at]) =>
          cutUp(Buffer.from(message), at.slice(0, 2)).flatMap((part, index, { length }) => [
            frame(index ? 0 : typeof message === 'string' ? 1 : 2, part, index === length - 1),
            frame(10, 'between'),
          ]),
        );
        const sent = write(cutUp(Buffer.concat(frames), wireCuts), (it) => it.sentMessages());
        const plain = (it) => (typeof it === 'string' ? it : [it.toString('hex')]);
        throwUnless(sent.map(plain)).toEqual(messages.map(([message]) => plain(message)));
      },
    );
    expect(() => fc.assert(property, SEEDED)).not.toThrow();
  });

  it("are refused, after a changed byte, whenever the 'ws' server refuses them", () => {
    const good = Buffer.concat([
      frame(1, 'é', false),
      frame(9, ''),
      frame(0, 'a'),
      frame(8, [3, 232, 97]),
    ]);
    let refused = 0;
    const property = fc.property(fc.nat(good.length - 1), fc.nat(255), (at, byte) => {
      const bytes = Buffer.from(good).fill(byte, at, at + 1);
      const receiver = new Receiver({ isServer: true, maxPayload: 2 ** 28 }).on('error', () => {});
      receiver.write(Buffer.from(bytes));
      if (!receiver.errored) return;
      refused++;
      throwUnless(write([bytes], () => thrownBy(flushServers).message)).toContain('bad frame');
    });
    fc.assert(property, SEEDED);
    expect(refused).toBeGreaterThan(50);
  });

  const BAD = {
    'a reserved bit is set': [0xc1, 0x80],
    'it is not masked': [0x81, 0x00],
    'the opcode 3 is reserved': [0x83, 0x80],
    'not in the shortest form': [0x82, 0xfe, 0, 5],
    'over the limit of 256 MiB': [0x82, 0xff, 0, 0, 0, 0, 0x10, 0, 0, 1],
    'its text is not UTF-8': [0x81, 0x81, 0, 0, 0, 0, 0xff],
  };
  for (const [fault, bytes] of Object.entries(BAD)) {
    it(`fail the test, and are shown, if ${fault}`, () => {
      const [message, state] = write([Buffer.from(bytes)], (it) => [
        thrownBy(flushServers).message,
        it.readyState,
      ]);
      expect(message).toContain(fault);
      expect(message).toContain(`Frame: ${bytes[0].toString(16)} `);
      expect(state).toBe(3);
    });
  }
});

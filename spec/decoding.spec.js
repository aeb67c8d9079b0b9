import { install, uninstall } from 'ws-double';
import { asymmetric, expectLater, insist, thrownBy } from './support/runner.js';
import { open } from './support/sockets.js';
import { warningsOf } from './support/verdicts.js';

/** 1 is a point, 2 is not ours, and anything else is broken. */
function decode([tag, x, y]) {
  if (tag > 2) throw new Error(`Unknown tag ${tag}`);
  return tag === 1 ? { x, y } : undefined;
}

function sending(options, ...messages) {
  install(options);
  const socket = open();
  for (const bytes of messages) socket.send(Uint8Array.from(bytes));
  return socket;
}

describe('decoded binary messages', () => {
  afterEach(() => uninstall());

  it('match as decode reads them, and still as bytes', async () => {
    const seen = [];
    const socket = sending(
      { decode: (...args) => (seen.push(args[1]), decode(args[0])) },
      [2],
      [1, 5, 6],
    );
    expect(socket).toHaveSent({ x: 5, y: 6 });
    expect(socket).not.toHaveSent({ x: 5, y: 7 });
    expect(socket).toHaveLastSent(asymmetric.objectContaining({ x: 5 }));
    expect(socket).toHaveSentMessages([Uint8Array.of(2), { x: 5, y: 6 }]);
    expect(socket).toHaveSent(Uint8Array.of(1, 5, 6));
    socket.send(new Blob([Uint8Array.of(1, 7, 8)]));
    await expectLater(socket).toEventuallySend({ x: 7, y: 8 });
    expect(thrownBy(() => expect(socket).toHaveLastSent({ x: 7, y: 8 })).message).toContain(
      'depends on a Blob',
    );
    expect(seen[0]).toBe(socket);
  });

  it('are shown so in a failure, which says where decode threw', () => {
    const socket = sending({ decode }, [1, 5, 6], [9]);
    const { message } = thrownBy(() => insist(socket).toHaveSent({ x: 5, y: 7 }));
    expect(message).toContain('sent     {"x":5,"y":6} (3 bytes)');
    expect(message).toContain("<09> (1 bytes), as the option decode threw 'Unknown tag 9'");
    expect(message).toContain('The nearest message, at index 0');
  });

  it('with no decode, have it named by a failure, and by a warning under .not', async () => {
    const socket = sending({}, [1, 5, 6]);
    expect(thrownBy(() => insist(socket).toHaveSent({ x: 5 })).message).toContain(
      'install({ decode })',
    );
    const warningOf = async (check) => (await warningsOf(async () => check()))[1];
    expect(await warningOf(() => expect(socket).not.toHaveSent({ x: 5 }))).toContain(
      'install({ decode })',
    );
    expect(
      await warningOf(() => expectLater(socket).not.toEventuallySend({ x: 5 }, { timeout: 1 })),
    ).toContain('decode');
    expect(await warningOf(() => expect(socket).not.toHaveSent(Uint8Array.of(7)))).toBe('');
    socket.send('{}');
    expect(await warningOf(() => expect(socket).not.toHaveSent({ x: 5 }))).toBe('');
  });
});

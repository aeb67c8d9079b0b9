import { insist, insistLater, rejectionOf, thrownBy, useFake } from './support/runner.js';
import { open } from './support/sockets.js';

describe('a failed matcher', () => {
  useFake();

  it('shows the expectation, the URL, the state and the transcript', () => {
    const socket = open();
    socket.send('{"type":"join"}');
    socket.emitMessage(Uint8Array.of(1, 255));
    expect(thrownBy(() => insist(socket).toHaveSent('hello')).message).toContain(
      `Expected the connection to have sent 'hello'.
It sent 1 message.
URL: wss://example.test/chat
State: OPEN
Transcript:
  connect
  response 101
  open
  sent     '{"type":"join"}'
  received Uint8Array <01 ff> (2 bytes)`,
    );
  });

  it('says what it found instead', () => {
    const socket = open();
    socket.send('a');
    socket.send('b');
    socket.emitClose(1001, 'away');
    const failures = [
      [(it) => it.not.toHaveSent(/b/), /not to have sent \/b\/.\nThe message at index 1 is 'b'/],
      [(it) => it.toHaveLastSent({ id: 7 }), /id"?: 7[^]*It last sent 'b'/],
      [(it) => it.toHaveSentMessages(['a', 'c']), /At index 1 it sent 'b', where 'c' was expected/],
      [(it) => it.toHaveSentTimes(3), /have sent 3 messages.\nIt sent 2 messages/],
      [(it) => it.toBeOpen(), /to be OPEN[^]*State: CLOSED/],
      [
        (it) => it.toBeClosed({ code: 1000 }),
        /with code 1000.\nIt closed with code 1001, reason 'away'/,
      ],
      [(it) => it.not.toHaveListeners(), /listeners for: open, error, message, close/],
    ];
    for (const [act, message] of failures) {
      expect(thrownBy(() => act(insist(socket))).message).toMatch(message);
    }
  });

  const BEFORE_EMOJI = {
    'plain text': '',
    'text that grows as it is escaped': '\n',
    'text that shrinks as it is masked': '{"password":"a long secret"} ',
  };
  for (const [title, start] of Object.entries(BEFORE_EMOJI)) {
    it(`does not cut an emoji in half, in ${title}`, () => {
      const socket = open();
      // The emoji of the two messages are one code unit apart, so any limit falls inside one of them.
      socket.send(start + '😀'.repeat(300));
      socket.send(`${start}x${'😀'.repeat(300)}`);
      const { message } = thrownBy(() => insist(socket).toHaveSent('hello'));
      expect(message).toContain('😀...');
      expect(message).not.toMatch(/\p{Surrogate}/u);
    });
  }

  it('does not cut an emoji in half where the excerpt of a difference begins', () => {
    const socket = open();
    const shared = `${'😀'.repeat(50)}x`;
    socket.send(`${shared}a`);
    const { message } = thrownBy(() => insist(socket).toHaveSent(`${shared}b`));
    expect(message).toContain('...😀');
    expect(message).not.toMatch(/\p{Surrogate}/u);
  });

  it('stays a screen long, whatever was sent', () => {
    const socket = open();
    const huge = 'line\n'.repeat(200_000);
    for (let count = 0; count < 30; count++) socket.send(count % 2 ? huge : new Uint8Array(1e6));
    for (let count = 0; count < 30; count++) socket.emitMessage(huge);
    const { message } = thrownBy(() =>
      insist(socket).toHaveSentMessages([{ huge }, huge, huge, huge]),
    );
    expect(message).toContain('Sent:');
    expect(message.split('\n').length).toBeLessThan(25);
    expect(message.length).toBeLessThan(5000);
  });

  it('says why a wait ended', async () => {
    const socket = open();
    socket.send('other');
    const timedOut = await rejectionOf(insistLater(socket).toEventuallySend('a', { timeout: 5 }));
    expect(timedOut.message).toMatch(/to send 'a'.\nIt timed out after 5 ms[^]*sent +'other'/);
    const cut = insistLater(socket).toEventuallySend('a', { timeout: Infinity });
    socket.drop();
    expect((await rejectionOf(cut)).message).toContain('It was closed first.');
  });
});

// The examples of docs/reference/matchers.md.
import { connections, install, uninstall } from 'ws-double';

describe('the matchers', () => {
  let socket;
  let connection;

  beforeEach(() => {
    install();
    socket = new WebSocket('wss://example.test/chat');
    connection = connections().mostRecent();
    connection.openHandshake().respond();
  });
  afterEach(() => uninstall());

  it('toHaveSent()', () => {
    socket.send('{"type":"say","text":"hello"}');
    expect(connection).toHaveSent({ type: 'say', text: 'hello' });
    expect(connection).toHaveSent(jasmine.objectContaining({ type: 'say' }));
    expect(connection).not.toHaveSent(/goodbye/);
  });

  it('toHaveLastSent()', () => {
    socket.send('join');
    socket.send('leave');
    expect(connection).toHaveLastSent('leave');
  });

  it('toHaveSentMessages()', () => {
    socket.send('{"type":"join"}');
    socket.send('ping 1');
    expect(connection).toHaveSentMessages([{ type: 'join' }, /^ping/]);
  });

  it('toHaveSentTimes()', () => {
    socket.send('join');
    socket.send('ping');
    expect(connection).toHaveSentTimes(2);
    expect(connection).toHaveSentTimes(1, 'ping');
  });

  it('toEventuallySend()', async () => {
    setTimeout(() => socket.send('ping'));
    await expectAsync(connection).toEventuallySend('ping');
  });

  it('toBeConnecting()', () => {
    expect(new WebSocket('wss://example.test/chat')).toBeConnecting();
  });

  it('toBeOpen()', () => {
    connection = new WebSocket('wss://example.test/chat');
    connection.openHandshake().respond();
    expect(connection).toBeOpen();
  });

  it('toBeClosing()', () => {
    socket.close();
    expect(connection).toBeClosing();
  });

  it('toBeClosed()', () => {
    connection.emitClose(1001, 'Going away');
    expect(connection).toBeClosed({ code: 1001 });
  });

  it('toHaveListeners()', () => {
    socket.onmessage = () => {};
    expect(connection).toHaveListeners('message');
    socket.onmessage = null;
    expect(connection).not.toHaveListeners();
  });
});

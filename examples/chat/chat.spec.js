import { ChatClient } from './chat-client.js';
import { clock } from './clock.js';

// Under Jasmine, `jasmine.ws()` has the same functions as the import.
import * as wsDouble from 'ws-double';
const { connections, install, uninstall } = globalThis.jasmine?.ws() ?? wsDouble;

describe('the chat client', () => {
  let chat;
  let connection;

  beforeEach(() => {
    install();
    clock.install();
    chat = new ChatClient('wss://example.test/chat');
    chat.connect();
    connection = connections().mostRecent();
  });

  afterEach(() => {
    clock.uninstall();
    uninstall();
  });

  it('is online once the server accepts', () => {
    expect(connection.openHandshake().protocols).toEqual(['chat.v1']);
    expect(chat.status).toBe('connecting');
    connection.openHandshake().respond();
    expect(chat.status).toBe('online');
  });

  it('holds messages back until then', () => {
    chat.say('early');
    expect(connection).not.toHaveSent();
    connection.openHandshake().respond();
    chat.say('late');
    expect(connection).toHaveSentMessages([
      { type: 'say', text: 'early' },
      { type: 'say', text: 'late' },
    ]);
  });

  it('collects what the server sends', () => {
    connection.openHandshake().respond();
    connection.emitJson({ text: 'Welcome' });
    expect(chat.messages).toEqual([{ text: 'Welcome' }]);
  });

  it('waits twice as long after each refusal, and starts over after a success', () => {
    function expectRetryAfter(delay) {
      const count = connections().count();
      clock.tick(delay - 1);
      expect(connections().count()).toBe(count);
      clock.tick(1);
      expect(connections().count()).toBe(count + 1);
    }

    for (const delay of [1000, 2000, 4000]) {
      connections().mostRecent().openHandshake().fail(503);
      expectRetryAfter(delay);
    }
    connections().mostRecent().openHandshake().respond();
    connections().mostRecent().drop();
    expectRetryAfter(1000);
  });

  it('stays away after a normal close by the server', () => {
    connection.openHandshake().respond();
    connection.emitClose(1000);
    clock.tick(60_000);
    expect([chat.status, connections().count()]).toEqual(['offline', 1]);
  });

  it('disconnects cleanly, and leaves no listener', () => {
    connection.openHandshake().respond();
    chat.disconnect();
    expect(connection).toBeClosing();
    connection.closeHandshake().respond();
    expect(connection).toBeClosed({ code: 1000, reason: 'Bye' });
    expect(connection).not.toHaveListeners();
  });
});

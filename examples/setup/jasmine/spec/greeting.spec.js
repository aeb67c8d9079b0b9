describe('a client', () => {
  beforeEach(() => jasmine.ws().install());
  afterEach(() => jasmine.ws().uninstall());

  it('greets the server', () => {
    const socket = new WebSocket('wss://example.test/chat');
    socket.onopen = () => socket.send('hello');

    const connection = jasmine.ws().connections().mostRecent();
    connection.openHandshake().respond();
    expect(connection).toHaveSent('hello');
  });
});

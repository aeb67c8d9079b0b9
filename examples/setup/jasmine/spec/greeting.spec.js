describe('a client', () => {
  beforeEach(() => jasmine.ws().install());
  afterEach(() => jasmine.ws().uninstall());

  it('greets the server', () => {
    const socket = new WebSocket('wss://example.test/chat'); // Your code does this.
    socket.onopen = () => socket.send('hello');

    const connection = jasmine.ws().connections().mostRecent();
    connection.openHandshake().respond(); // The test accepts the socket.
    expect(connection).toHaveSent('hello');
  });
});

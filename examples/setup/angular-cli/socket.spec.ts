import 'ws-double/jasmine';

describe('a socket', () => {
  beforeEach(() => jasmine.ws().install());
  afterEach(() => jasmine.ws().uninstall());

  it('opens', async () => {
    jasmine.ws().serve('/chat');
    const socket = new WebSocket('wss://example.test/chat');
    await jasmine.ws().flushServersAsync();
    expect(socket).toBeOpen();
  });
});

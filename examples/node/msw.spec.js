import { http, HttpResponse } from 'msw';
import { setupServer } from 'msw/node';
import { connections, install, uninstall } from 'ws-double';

describe('beside MSW', () => {
  const api = setupServer(http.get('https://example.test/token', () => HttpResponse.text('abc')));

  // listen() replaces the global WebSocket too, so it comes first.
  beforeAll(() => api.listen());
  beforeEach(() => install());
  afterEach(() => uninstall());
  afterAll(() => api.close());

  it('has HTTP from MSW, and sockets from ws-double', async () => {
    const token = await (await fetch('https://example.test/token')).text();
    new WebSocket(`wss://example.test/chat?token=${token}`);
    expect(connections('/chat?token=abc').count()).toBe(1);
  });
});

import { install, serve, uninstall } from 'ws-double';
import { TodoClient } from './todo-client.js';

describe('TodoClient', () => {
  beforeEach(() => install());
  afterEach(() => uninstall());

  it('lists the todos', async () => {
    const server = serve('/api', { codec: 'json' });
    server.answer({ type: 'list' }, ({ id }) => ({ id, result: ['Buy milk'] }));

    const client = new TodoClient('wss://example.test/api');

    expect(await client.request('list')).toEqual(['Buy milk']);
  });
});

import { install, serve, uninstall } from 'ws-double';
import { TodoClient } from './todo-client.js';

describe('the requests of a TodoClient', () => {
  beforeEach(() => install());
  afterEach(() => uninstall());

  it('reports a todo that the server refuses', async () => {
    const server = serve('/api', { codec: 'json' });
    server.answer({ type: 'add' }, ({ id }) => ({ id, result: 'added' }));
    server.answer({ type: 'add', todo: { title: '' } }, ({ id }) => ({ id, error: 'No title' }));
    const client = new TodoClient('wss://example.test/api');

    const error = await client.request('add', { todo: { title: '', done: false } }).catch((e) => e);

    expect(error.message).toBe('No title');
    expect(await client.request('add', { todo: { title: 'Buy milk' } })).toBe('added');
  });

  it('takes replies in any order', async () => {
    const server = serve('/api', { codec: 'json' });
    const client = new TodoClient('wss://example.test/api');
    const list = client.request('list');
    const count = client.request('count');

    const connection = await server.connections.next();
    const countRequest = await connection.nextMessage({ matching: { type: 'count' } });
    const listRequest = await connection.nextMessage({ matching: { type: 'list' } });
    connection.emitMessage({ id: countRequest.id, result: 0 });
    connection.emitMessage({ id: listRequest.id, result: [] });

    expect(await count).toBe(0);
    expect(await list).toEqual([]);
    expect(connection).toHaveSentTimes(1, { id: listRequest.id, type: 'list' });
  });
});

// The unchanged client of Home Assistant, from npm. This file runs under Jasmine and under Jest.
import {
  createConnection,
  createLongLivedTokenAuth,
  ERR_INVALID_AUTH,
  getStates,
} from 'home-assistant-js-websocket';
import { advanceTimeAsync, install, serve, uninstall } from 'ws-double';

describe('the Home Assistant client', () => {
  const auth = createLongLivedTokenAuth('https://home.example.test', 'my-token');
  let server;

  beforeEach(() => {
    // Your own tests need only the line for their runner.
    if (typeof jasmine === 'undefined') jest.useFakeTimers();
    else jasmine.clock().install().mockDate();

    install({ codec: 'json' });
    server = serve('/api/websocket', {
      open: (connection) => connection.emitMessage({ type: 'auth_required' }),
    });
    server.answer({ type: 'auth' }, { type: 'auth_ok', ha_version: '2025.1.0' });
    server.answer({ type: /^(supported_features|subscribe_events)$/ }, ({ id }) => ({
      id,
      type: 'result',
      success: true,
    }));
  });

  afterEach(() => {
    uninstall();
    if (typeof jasmine === 'undefined') jest.useRealTimers();
    else jasmine.clock().uninstall();
  });

  it('logs in with its token', async () => {
    const client = await createConnection({ auth });

    expect(server.connections.first()).toHaveSent({ type: 'auth', access_token: 'my-token' });
    expect(client.haVersion).toBe('2025.1.0');
  });

  it('gives up on a token that the server refuses', async () => {
    server.answer({ type: 'auth' }, { type: 'auth_invalid' });

    const outcome = await createConnection({ auth }).catch((error) => error);

    expect(outcome).toBe(ERR_INVALID_AUTH);
  });

  it('finds each reply by its id, in whatever order they come', async () => {
    const client = await createConnection({ auth });
    const states = getStates(client);
    const config = client.sendMessagePromise({ type: 'get_config' });

    const connection = server.connections.first();
    const second = await connection.nextMessage({ matching: { type: 'get_config' } });
    const first = await connection.nextMessage({ matching: { type: 'get_states' } });
    connection.emitMessage({ id: second.id, type: 'result', success: true, result: 'config' });
    connection.emitMessage({ id: first.id, type: 'result', success: true, result: ['state'] });

    expect(await states).toEqual(['state']);
    expect(await config).toBe('config');
  });

  it('passes on the events of a subscription', async () => {
    const client = await createConnection({ auth });
    const events = [];
    await client.subscribeEvents((event) => events.push(event), 'state_changed');

    const connection = server.connections.first();
    const { id } = await connection.nextMessage({ matching: { event_type: 'state_changed' } });
    connection.emitMessage({ id, type: 'event', event: { entity_id: 'light.hall' } });

    expect(events).toEqual([{ entity_id: 'light.hall' }]);
  });

  it('reconnects with back-off, and subscribes again', async () => {
    const client = await createConnection({ auth });
    await client.subscribeEvents(() => {}, 'state_changed');

    const droppedAt = Date.now();
    server.goOffline();
    await advanceTimeAsync(7000);
    server.goOnline();
    await advanceTimeAsync(3000);

    const [, ...attempts] = server.connections.all();
    const times = attempts.map((attempt) => attempt.transcript({ times: true })[0].at - droppedAt);
    expect(times).toEqual([0, 1000, 3000, 6000, 10_000]);
    expect(client.connected).toBe(true);
    expect(server.connections.last()).toHaveSentTimes(1, /"subscribe_events"/);
  });
});

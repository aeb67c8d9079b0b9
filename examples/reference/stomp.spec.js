// The examples of docs/reference/stomp.md.
import { Client } from '@stomp/stompjs';
import SockJS from 'sockjs-client';
import { flushServersAsync, install, uninstall } from 'ws-double';
import { serveStomp } from 'ws-double/stomp';

const url = 'wss://example.test/stomp';

/** Resolves with the client, and with the frame that answered its CONNECT. */
function connect(options) {
  const client = new Client({ brokerURL: url, reconnectDelay: 0, ...options });
  return new Promise((resolve) => {
    client.onConnect = (answer) => resolve({ client, answer });
    client.onStompError = client.onConnect;
    client.activate();
  });
}

describe('serveStomp()', () => {
  beforeEach(() => install({ node: true }));
  afterEach(() => uninstall());

  it('accepts a client', async () => {
    serveStomp('wss://example.test/stomp');
    const { answer } = await connect();
    expect(answer.command).toBe('CONNECTED');
  });

  it('authorize', async () => {
    serveStomp(url, { authorize: ({ login }) => login === 'ada' });
    const { answer } = await connect({ connectHeaders: { login: 'guest' } });
    expect(answer.command).toBe('ERROR');
  });

  it('connectedHeaders', async () => {
    serveStomp(url, { connectedHeaders: ({ login }) => ({ 'user-name': login }) });
    const { answer } = await connect({ connectHeaders: { login: 'ada' } });
    expect(answer.headers['user-name']).toBe('ada');
  });

  it('sockjs', async () => {
    serveStomp('https://example.test/stomp', { sockjs: true });
    const webSocketFactory = () => new SockJS('https://example.test/stomp');
    const { answer } = await connect({ webSocketFactory });
    expect(answer.command).toBe('CONNECTED');
  });
});

describe('a STOMP server', () => {
  let server;
  let client;
  let bodies;

  beforeEach(async () => {
    install();
    server = serveStomp(url);
    bodies = [];
    ({ client } = await connect());
  });
  afterEach(() => uninstall());

  it('publish()', () => {
    client.subscribe('/topic/*', ({ body }) => bodies.push(body));
    server.publish('/topic/news', 'Extra');
    expect(bodies).toEqual(['Extra']);
  });

  it('on()', async () => {
    client.subscribe('/topic/chat', ({ body }) => bodies.push(body));
    server.on('/app/say', ({ body }) => server.publish('/topic/chat', body));
    client.publish({ destination: '/app/say', body: 'Hi' });
    await flushServersAsync();
    expect(bodies).toEqual(['Hi']);
  });

  it('nextFrame()', async () => {
    client.publish({ destination: '/app/say', body: 'Hi' });
    expect((await server.nextFrame('/app/say')).body).toBe('Hi');
  });

  it('received()', () => {
    client.publish({ destination: '/app/say', body: 'Hi' });
    expect(server.received('/app/say')[0].body).toBe('Hi');
  });

  it('nextSubscription()', async () => {
    client.subscribe('/jobs', () => {}, { ack: 'client' });
    expect((await server.nextSubscription('/jobs')).headers.ack).toBe('client');
  });

  it('subscriptions()', () => {
    client.subscribe('/jobs', () => {}).unsubscribe();
    expect(server.subscriptions()).toEqual([]);
  });

  it('acknowledgements()', () => {
    client.subscribe('/jobs', (message) => message.ack(), { ack: 'client' });
    server.publish('/jobs', 'Print', { 'message-id': 'm1' });
    expect(server.acknowledgements()).toEqual([{ command: 'ACK', id: 'm1' }]);
  });

  it('error()', () => {
    client.onStompError = jasmine.createSpy();
    server.error('Session expired');
    expect(client.onStompError).toHaveBeenCalled();
  });

  it('a client', async () => {
    client.subscribe('/queue/reply', ({ body }) => bodies.push(body));
    server.on('/app/hello', (frame, sender) => sender.publish('/queue/reply', 'Only for you'));
    client.publish({ destination: '/app/hello' });
    await flushServersAsync();
    expect(bodies).toEqual(['Only for you']);
  });
});

// The examples of docs/reference/page.md.
import { JSDOM } from 'jsdom';
import { getScript } from 'ws-double/page';

const url = 'wss://example.test/chat';
const newPage = () => new JSDOM('', { runScripts: 'outside-only' }).window;

describe('getScript()', () => {
  it('defines the globals', () => {
    const win = newPage();
    win.eval(getScript());
    expect(win.mws).toBeDefined();
  });
});

describe('mws', () => {
  let mws;
  let WebSocket;

  beforeEach(() => {
    const win = newPage();
    win.eval(getScript());
    ({ mws, WebSocket } = win);
    mws.track('/chat');
  });

  it('track() and untrack()', () => {
    mws.track(['/chat', '/prices']);
    mws.untrack('/prices');
    expect(new WebSocket(url)).toBeConnecting();
  });

  it('when()', async () => {
    setTimeout(() => new WebSocket(url));
    const connection = await mws.when('/chat');
    expect(connection.getUrl()).toBe(url);
  });

  it('getByUrl()', () => {
    new WebSocket(url);
    expect(mws.trackedConnections.getByUrl('/chat')).toBeDefined();
  });

  it('getAll()', () => {
    new WebSocket(url);
    expect(mws.trackedConnections.getAll().length).toBe(1);
  });

  it('bus.on()', async () => {
    mws.bus.on(mws.busEvent.MANUAL_WEBSOCKET_CREATED, (connection) => {
      connection.readyState = mws.readyState.OPEN;
    });
    const socket = new WebSocket(url);
    await new Promise((resolve) => socket.addEventListener('open', resolve));
    expect(socket).toBeOpen();
  });

  it('bus.off()', () => {
    const listener = jasmine.createSpy();
    mws.bus.on(mws.busEvent.MANUAL_WEBSOCKET_CREATED, listener);
    mws.bus.off(mws.busEvent.MANUAL_WEBSOCKET_CREATED, listener);
    new WebSocket(url);
    expect(listener).not.toHaveBeenCalled();
  });

  it('bus.emit()', async () => {
    new WebSocket(url);
    const listener = jasmine.createSpy();
    mws.bus.on(mws.busEvent.MANUAL_WEBSOCKET_CREATED, listener);
    mws.bus.emit(mws.busEvent.MANUAL_WEBSOCKET_CREATED, await mws.when('/chat'));
    expect(listener).toHaveBeenCalled();
  });
});

describe('a connection from mws', () => {
  let mws;
  let socket;
  let connection;
  let received;

  beforeEach(async () => {
    const win = newPage();
    win.eval(getScript());
    mws = win.mws;
    mws.track('/chat');
    socket = new win.WebSocket(url);
    received = [];
    socket.onmessage = ({ data }) => received.push(data);
    connection = await mws.when('/chat');
    connection.openHandshake().respond();
  });

  it('readyState', () => {
    connection.readyState = mws.readyState.CLOSED;
    expect(socket).toBeClosed({ code: 1000, wasClean: true });
  });

  it('receiveMessage()', () => {
    connection.receiveMessage('Welcome');
    expect(received).toEqual(['Welcome']);
  });

  it('addServerScenario()', async () => {
    connection.addServerScenario('ping', () => connection.receiveMessage('pong'));
    socket.send('ping');
    await new Promise((resolve) => socket.addEventListener('message', resolve));
    expect(received).toEqual(['pong']);
  });

  it('isOpened()', () => {
    connection.drop();
    expect(() => connection.isOpened()).toThrow();
  });

  it('getUrl()', () => {
    expect(connection.getUrl()).toBe('wss://example.test/chat');
  });
});

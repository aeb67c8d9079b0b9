/* global mws, MWS, ManualWebSocket, WsDouble, connect, messageOf, nextTask, host */
import { readFileSync } from 'node:fs';
import { getScript } from 'ws-double/page';
import { useSite } from '../../examples/page/site.js';

function defineHelpers() {
  globalThis.host = `ws://${location.host}`;
  globalThis.nextTask = () => new Promise((resolve) => setTimeout(resolve, 20));
  globalThis.connect = (path = '/a') => {
    const socket = Object.assign(new WebSocket(host + path), { events: [] });
    for (const type of ['open', 'message', 'error', 'close']) {
      socket.addEventListener(type, ({ data, code }) => socket.events.push(data ?? code ?? type));
    }
    return socket;
  };
  globalThis.messageOf = (action) => {
    try {
      return `no error, but ${action()}`;
    } catch (error) {
      return error.message;
    }
  };
}

describe('the page script', () => {
  const site = useSite({
    '/blank': `<script src="/ws-double.page.js"></script><script>(${defineHelpers})()</script>`,
  });
  const inPage = (code) => site.page.evaluate(code);
  beforeEach(() => site.page.goto('/blank'));

  it('is the text of its file, on one line that is safe in HTML', () => {
    expect(getScript()).toBe(readFileSync('dist/ws-double.page.js', 'utf8').trim());
    expect(getScript()).not.toMatch(/[^ -~]|<\/script|<!--/i);
  });

  it('defines its globals', async () => {
    expect(
      await inPage(() => [
        mws === MWS,
        mws === ManualWebSocket,
        mws.readyState,
        mws.busEvent,
        Object.keys(WsDouble),
      ]),
    ).toEqual([
      true,
      true,
      { CONNECTING: 0, OPEN: 1, CLOSING: 2, CLOSED: 3 },
      { MANUAL_WEBSOCKET_CREATED: 'MANUAL_WEBSOCKET_CREATED' },
      Object.keys(jasmine.ws()),
    ]);
  });

  it('fakes what is tracked at the time, and leaves live sockets alone', async () => {
    const seen = await inPage(() => {
      const isFake = (socket) => WsDouble.connections().all().includes(socket);
      const sockets = [connect()];
      mws.track([`${host}/a`, /\/b$/]);
      sockets.push(connect(), connect('/b'), connect('/c'));
      mws.untrack([/\/b$/]);
      mws.untrack(`${host}/a`);
      sockets.push(connect(), connect('/b'));
      mws.trackedConnections.getByUrl(`${host}/a`).readyState = 1;
      return [
        sockets.map(isFake),
        sockets.every((it) => it instanceof WebSocket),
        sockets[1].events,
      ];
    });
    expect(seen).toEqual([[false, true, true, false, false, false], true, ['open']]);
  });

  it('finds the same handle in every way, and no closed one', async () => {
    const seen = await inPage(async () => {
      const { getAll, getByUrl, when } = mws.trackedConnections;
      mws.track('*');
      const early = mws.when(`${host}/a`);
      connect('/b');
      connect();
      const first = await early;
      const same = [getByUrl('/a'), await when('/a'), getAll()[1]].every((it) => it === first);
      connect();
      const newest = getByUrl('/a') === getAll()[2];
      for (const each of getAll().slice(1)) each.drop();
      return [same, newest, getAll().map((it) => new URL(it.url).pathname), getByUrl('/a')];
    });
    expect(seen).toEqual([true, true, ['/b'], undefined]);
  });

  it('announces connections on the bus, and delivers nothing inside the constructor', async () => {
    const seen = await inPage(async () => {
      const calls = [];
      const listener = (connection) => calls.push(`on ${connection.getUrl().slice(-2)}`);
      mws.track('*');
      mws.bus.on(mws.busEvent.MANUAL_WEBSOCKET_CREATED, listener);
      mws.bus.once('MANUAL_WEBSOCKET_CREATED', (connection) => {
        connection.readyState = mws.readyState.OPEN;
        connection.receiveMessage('early');
      });
      const [first, second] = [connect(), connect('/b')];
      const atOnce = first.readyState;
      mws.bus.off('MANUAL_WEBSOCKET_CREATED', listener);
      connect('/c');
      await nextTask();
      return [calls, atOnce, first.events, second.events];
    });
    expect(seen).toEqual([['on /a', 'on /b'], 0, ['open', 'early'], []]);
  });

  it("moves a socket by the handle's readyState, and not by the socket's", async () => {
    const seen = await inPage(() => {
      mws.track('*');
      return [[1, 1, 2, 3], [1, 3], [3]].map((states) => {
        const socket = connect();
        socket.readyState = 3;
        for (const state of states) {
          (socket.handle ??= mws.trackedConnections.getByUrl('/a')).readyState = state;
          socket.events.push(`in ${socket.readyState}`);
        }
        return socket.events;
      });
    });
    expect(seen).toEqual([
      ['open', 'in 1', 'in 1', 'in 2', 1000, 'in 3'],
      ['open', 'in 1', 1000, 'in 3'],
      ['error', 1006, 'in 3'],
    ]);
  });

  it('gives a handle all that a connection has, and the spellings of manual-web-socket', async () => {
    const seen = await inPage(async () => {
      mws.track('/a');
      const socket = new WebSocket(`${location.origin}/a`);
      const handle = await mws.when('/a');
      const heard = [];
      handle.addEventListener('message', ({ data }) => heard.push(data));
      handle.onopen = () => socket.send('hello');
      handle.openHandshake().respond();
      handle.receiveMessage('one');
      handle.reciveMessage({ data: 'two' });
      handle.emitJson(3);
      return [
        heard,
        handle.sentMessages(),
        handle.getUrl().split(':')[0],
        handle.url.split(':')[0],
      ];
    });
    expect(seen).toEqual([['one', 'two', '3'], ['hello'], 'http', 'ws']);
  });

  it("answers scenarios once each, in order: at once for the handle's send, later for the application's", async () => {
    const seen = await inPage(async () => {
      mws.track('/a');
      const socket = connect();
      const handle = await mws.when('/a');
      handle.readyState = 1;
      for (const answer of ['first', 'second']) {
        handle.addServerScenario('ask', (given, message) =>
          given.receiveMessage(`${answer} ${message} ${given === handle}`),
        );
      }
      handle.send('other');
      handle.send('ask');
      socket.send('ask');
      const atOnce = [...socket.events];
      socket.send('ask');
      await nextTask();
      return [atOnce, socket.events];
    });
    expect(seen).toEqual([
      ['open', 'first ask true'],
      ['open', 'first ask true', 'second ask true'],
    ]);
  });

  it('runs scripted servers', async () => {
    const seen = await inPage(async () => {
      mws.track('/a');
      WsDouble.serve('/a', { message: (data, connection) => connection.emitMessage(`${data}!`) });
      const socket = connect();
      socket.onopen = () => socket.send('echo');
      await new Promise((resolve) => (socket.onmessage = resolve));
      return socket.events;
    });
    expect(seen).toEqual(['open', 'echo!']);
  });

  it('refuses bad input, and changes nothing', async () => {
    const [messages, state, tracked] = await inPage(async () => {
      mws.track('/a');
      connect();
      const handle = await mws.when('/a');
      handle.readyState = 1;
      const actions = [
        () => mws.track(['/b', '']),
        () => mws.untrack(7),
        () => mws.when(),
        () => mws.bus.on('created', () => {}),
        () => (handle.readyState = 7),
        () => (handle.readyState = '3'),
        () => (handle.readyState = 0),
        () => handle.receiveMessage({ text: 'a' }),
        () => handle.addServerScenario({}, () => {}),
      ];
      const messages = actions.map(messageOf);
      connect('/b');
      return [messages, handle.readyState, WsDouble.connections().count()];
    });
    const expected = [
      'mws.track(): the URL pattern is empty',
      'mws.untrack(): the URL pattern is 7',
      'mws.when(): the URL pattern is undefined',
      "must be 'MANUAL_WEBSOCKET_CREATED'",
      'must be one of mws.readyState',
      'must be one of mws.readyState',
      'never goes back',
      'emitJson',
      'JSON.stringify',
    ];
    expect(messages).toEqual(expected.map((text) => jasmine.stringContaining(text)));
    expect([state, tracked]).toEqual([1, 1]);
  });

  it("reports a listener's exception to the page, and keeps it from the application", async () => {
    await inPage(async () => {
      mws.track('/a');
      mws.bus.on('MANUAL_WEBSOCKET_CREATED', () => {
        throw new Error('from the bus');
      });
      connect();
      await nextTask();
    });
    expect(site.errors.splice(0)).toEqual(['from the bus']);
  });
});

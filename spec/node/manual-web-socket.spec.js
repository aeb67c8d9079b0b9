// The same code runs on the published manual-web-socket and on our page script.
import { createRequire } from 'node:module';
import { JSDOM, VirtualConsole } from 'jsdom';
import { getScript } from 'ws-double/page';

// It has a line break inside a string, which the `innerText` of its own recipe drops.
const PUBLISHED = createRequire(import.meta.url)('manual-web-socket')
  .getScript()
  .replaceAll('\n', '');
const URL = 'wss://127.0.0.1:777';

function windowWith(script, virtualConsole = new VirtualConsole()) {
  const { window } = new JSDOM('', { runScripts: 'outside-only', virtualConsole });
  window.eval(script);
  return window;
}

function outcomeOf(script, run) {
  const window = windowWith(script);
  const { mws } = window;
  mws.track([window.eval('/:777$/')]);
  function connect() {
    const socket = new window.WebSocket(URL);
    socket.onopen = socket.onmessage = () => {};
    return [mws.trackedConnections.getAll().at(-1), socket];
  }
  return JSON.stringify(run(mws, connect));
}

const SAME = {
  'a RegExp on the URL as typed': (mws, connect) => connect()[0].getUrl(),
  'the names of the states': (mws) => [0, 1, 2, 3].map((state) => mws.readyState[state]),
  'isOpened()'(mws, connect) {
    const [handle] = connect();
    let threw = false;
    try {
      handle.isOpened();
    } catch {
      threw = true;
    }
    handle.readyState = mws.readyState.OPEN;
    return [threw, handle.isOpened()];
  },
  'a spy on send that calls through'(mws, connect) {
    const [handle, socket] = connect();
    const seen = [];
    const { send } = handle;
    handle.send = function (data) {
      seen.push(data);
      return send.call(this, data);
    };
    handle.readyState = mws.readyState.OPEN;
    handle.addServerScenario('a', () => seen.push('answered'));
    handle.send('a');
    socket.send('b');
    return seen;
  },
  'the bus'({ bus, busEvent: { MANUAL_WEBSOCKET_CREATED: event } }, connect) {
    const seen = [];
    const [kept, removed] = ['kept', 'removed'].map((name) => () => seen.push(name));
    bus.addListener(event, kept).addListener(event, removed).removeListener(event, removed);
    seen.push(bus.emit(event, connect()[0]));
    bus.removeAllListeners(event);
    return [...seen, bus.emit(event, connect()[0])];
  },
};

describe('a test written for manual-web-socket', () => {
  for (const [name, run] of Object.entries(SAME)) {
    it(`sees no change in ${name}`, () => {
      expect(outcomeOf(getScript(), run)).toBe(outcomeOf(PUBLISHED, run));
    });
  }

  it('gets the newest from getByUrl(), and not the oldest', () => {
    const isOldest = (mws, connect) =>
      [connect(), connect()][0][0] === mws.trackedConnections.getByUrl(URL);
    expect([PUBLISHED, getScript()].map((it) => outcomeOf(it, isOldest))).toEqual([
      'true',
      'false',
    ]);
  });
});

describe('the page script, in jsdom,', () => {
  it('fakes a URL that is served, and not tracked', () => {
    const { WsDouble, WebSocket } = windowWith(getScript());
    WsDouble.serve(URL);
    const socket = new WebSocket(URL);
    WsDouble.flushServers();
    expect(socket.readyState).toBe(1);
    WsDouble.uninstall();
  });

  it('says what was opened when mws.when() has waited long', async () => {
    const virtualConsole = new VirtualConsole();
    const warning = new Promise((resolve) => virtualConsole.on('warn', resolve));
    const { mws, WebSocket } = windowWith(getScript(), virtualConsole);
    mws.track('*');
    new WebSocket(URL);
    mws.when('/chat');
    expect(await warning).toMatch(/mws.when\(\): still waiting.*'\/chat'.*127.0.0.1:777/s);
  }, 20_000);
});

// Checks docs/guides/move-from-jasmine-ws.md: the same code runs on the published jasmine-ws and on ours.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { JSDOM, VirtualConsole } from 'jsdom';

const URL = 'wss://example.test/chat';
const PUBLISHED = readFileSync(
  createRequire(import.meta.url).resolve('jasmine-ws/dist/jasmine-ws.js'),
  'utf8',
);

function outcomeOf(run, api, window) {
  const events = [];
  function connect(protocols) {
    const socket = new window.WebSocket(URL, protocols);
    for (const type of ['open', 'message', 'error', 'close']) {
      socket[`on${type}`] = () => events.push(type);
    }
    return { socket, connection: api.connections().mostRecent() };
  }
  function open(protocols) {
    const pair = connect(protocols);
    pair.connection.openHandshake().respond();
    events.length = 0;
    return pair;
  }
  try {
    return JSON.parse(JSON.stringify(run({ api, window, events, connect, open })));
  } catch (error) {
    return `throws ${error.name}`;
  }
}

const newWindow = () =>
  new JSDOM('', { runScripts: 'outside-only', virtualConsole: new VirtualConsole() }).window;

function onTheirs(run) {
  const window = Object.assign(newWindow(), { jasmine: {} });
  window.eval(PUBLISHED);
  window.jasmine.ws().install();
  return outcomeOf(run, window.jasmine.ws(), window);
}

function onOurs(run, options) {
  const target = newWindow();
  return jasmine.ws().withMock(() => outcomeOf(run, jasmine.ws(), target), { target, ...options });
}

const UNCHANGED = {
  'respondWith() and a statusText'({ connect }) {
    const handshake = connect().connection.openHandshake();
    handshake.respondWith({ status: 401, statusText: 'No' });
    return [handshake.getResponse().statusText];
  },
  'the look-ups'({ api, connect }) {
    const [older, newer] = [connect().connection, connect().connection];
    const view = api.connections();
    return [
      view.count(),
      view.all().length,
      view.first() === older,
      view.at(1) === newer,
      view.at(2),
    ];
  },
  'the opening handshake'({ connect, events }) {
    const { connection } = connect(['a', 'b']);
    const handshake = connection.openHandshake();
    const { url, method, headers } = handshake.getRequest();
    const before = [connection.readyState, handshake.getResponse()];
    handshake.respond();
    return [
      url,
      method,
      Object.keys(headers),
      headers['Sec-WebSocket-Protocol'],
      before,
      handshake.getResponse().status,
      connection.readyState,
      events,
    ];
  },
  'messages both ways'({ open }) {
    const { socket, connection } = open();
    socket.addEventListener('message', ({ data, origin }) => socket.send(`${data} from ${origin}`));
    connection.emitMessage('hello');
    return connection.sentMessages();
  },
  "the application's close"({ open, events }) {
    const { socket, connection } = open();
    socket.close(4000, 'bye');
    const { code, reason, wasClean } = connection.closeHandshake();
    const before = socket.readyState;
    connection.closeHandshake().respond();
    return [code, reason, wasClean, before, socket.readyState, events.at(-1)];
  },
  "the server's close, answered"({ open, events }) {
    const { socket, connection } = open();
    connection.emitClose(4000, 'bye', true);
    connection.closeHandshake().respond();
    return [socket.readyState, connection.closeHandshake().code, events.at(-1)];
  },
  'the list of listeners'({ open }) {
    const { socket, connection } = open();
    const listener = () => {};
    socket.addEventListener('message', listener);
    const lists = [connection.getEventListeners(), connection.getEventListeners('open')];
    socket.removeEventListener('message', listener);
    return [lists[0][0] === listener, lists[1], connection.getEventListeners()];
  },
};

const stateAfterClose = ({ open }) => {
  const { socket, connection } = open();
  connection.emitClose();
  return socket.readyState;
};

const afterRefusal = ({ connect, events }) => {
  const { socket, connection } = connect();
  connection.openHandshake().fail();
  return [socket.readyState, ...events];
};

/** Each is the code, what jasmine-ws gives, and what we give. */
const CHANGED = {
  'the subprotocol after respond()': [
    ({ open }) => [open(['a', 'b']).socket.protocol],
    [null],
    ['a'],
  ],
  'dispatchEvent() of a plain object': [
    ({ open }) => open().socket.dispatchEvent({ type: 'a' }),
    false,
    'throws TypeError',
  ],
  'a binaryType that does not exist': [
    ({ open }) => Object.assign(open().socket, { binaryType: 'other' }).binaryType,
    'other',
    'blob',
  ],
  'whether sent bytes are the same object': [
    ({ open, window }) => {
      const [{ socket, connection }, bytes] = [open(), new window.ArrayBuffer(1)];
      socket.send(bytes);
      return connection.sentMessages()[0] === bytes;
    },
    true,
    false,
  ],
  'the order of a handler that was set after a listener': [
    ({ open, events }) => {
      const { socket, connection } = open();
      socket.onmessage = null;
      socket.addEventListener('message', () => events.push('listener'));
      socket.onmessage = () => events.push('handler');
      connection.emitMessage('a');
      return events;
    },
    ['handler', 'listener'],
    ['listener', 'handler'],
  ],
  'close() while connecting': [
    ({ connect, events }) => (connect().socket.close(), events),
    ['error'],
    [],
  ],
  'an unclean emitClose()': [
    ({ open, events }) => (open().connection.emitClose(), events),
    ['error'],
    ['close'],
  ],
  'the code 1015': [({ open }) => [open().connection.emitClose(1015)], [null], 'throws TypeError'],
  'the state after emitClose()': [stateAfterClose, 2, 3],
  'protocol when none was chosen': [({ open }) => [open().socket.protocol], [null], ['']],
  'the events of a clean close': [
    ({ open, events }) => {
      const { connection } = open();
      connection.emitClose(1000, '', true);
      connection.closeHandshake().respond();
      return events;
    },
    ['error', 'close'],
    ['close'],
  ],
  'wasClean after emitClose(1000)': [
    ({ open }) => {
      const { connection } = open();
      connection.emitClose(1000);
      return connection.closeHandshake().wasClean;
    },
    false,
    true,
  ],
  'the events of fail()': [afterRefusal, [2, 'error'], [3, 'error', 'close']],
  "send('')": [
    ({ open }) => {
      const { socket, connection } = open();
      socket.send('');
      return connection.sentMessages();
    },
    [],
    [''],
  ],
  'send() after close()': [
    ({ open }) => {
      const { socket, connection } = open();
      socket.close();
      socket.send('late');
      return connection.sentMessages();
    },
    'throws Error',
    [],
  ],
  'send() while connecting': [
    ({ connect }) => connect().socket.send('early'),
    'throws Error',
    'throws InvalidStateError',
  ],
  'whether the connection is the socket': [
    ({ open }) => {
      const { socket, connection } = open();
      return socket === connection;
    },
    false,
    true,
  ],
  'whether events are real': [
    ({ open, window }) => {
      const { socket, connection } = open();
      let event;
      socket.onmessage = (given) => (event = given);
      connection.emitMessage('a');
      return event instanceof window.MessageEvent;
    },
    false,
    true,
  ],
  'binary data, with the default binaryType': [
    ({ open, window }) => {
      const { socket, connection } = open();
      let data;
      socket.onmessage = (event) => (data = event.data);
      connection.emitMessage(new window.ArrayBuffer(1));
      return data.constructor.name;
    },
    'ArrayBuffer',
    'Blob',
  ],
  'a listener that throws': [
    ({ open }) => {
      const { socket, connection } = open();
      socket.addEventListener('message', () => {
        throw new RangeError('from the listener');
      });
      connection.emitMessage('a');
      return 'swallowed';
    },
    'swallowed',
    'throws RangeError',
  ],
};

describe('a test written for jasmine-ws', () => {
  for (const [name, run] of Object.entries(UNCHANGED)) {
    it(`sees no change in ${name}`, () => {
      const theirs = onTheirs(run);
      expect(theirs).toBeInstanceOf(Array);
      expect(onOurs(run)).toEqual(theirs);
    });
  }

  for (const [name, [run, theirs, ours]] of Object.entries(CHANGED)) {
    it(`sees a change in ${name}`, () => {
      expect(onTheirs(run)).toEqual(theirs);
      expect(onOurs(run)).toEqual(ours);
    });
  }

  it('gets its CLOSING state back with holdClose', () => {
    for (const run of [stateAfterClose, afterRefusal]) {
      expect(onOurs(run, { holdClose: true })).toEqual(onTheirs(run));
    }
  });
});

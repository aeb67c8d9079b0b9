const CONSTANTS = ['CONNECTING', 'OPEN', 'CLOSING', 'CLOSED'];
const READ_ONLY = ['url', 'readyState', 'bufferedAmount', 'extensions', 'protocol'];
const HANDLERS = ['onopen', 'onmessage', 'onerror', 'onclose'];
const MEMBERS = [...READ_ONLY, ...HANDLERS, 'binaryType', 'send', 'close'];

function describeProperty(object, key) {
  const { value, get, set, ...flags } = Object.getOwnPropertyDescriptor(object, key);
  const shape = (it) => (typeof it === 'function' ? `${it.name}/${it.length}` : it);
  return [String(key), flags, ...[value, get, set].map(shape)];
}

export const webIdl = {
  'the class has the shape of the interface'({ realm: { WebSocket, EventTarget }, log }) {
    log(Object.getPrototypeOf(WebSocket) === EventTarget);
    log(Object.getPrototypeOf(WebSocket.prototype) === EventTarget.prototype);
    log(Object.keys(WebSocket), Object.getOwnPropertyDescriptor(WebSocket, 'prototype').writable);
    for (const key of ['name', 'length']) log(...describeProperty(WebSocket, key));
    for (const key of ['constructor', Symbol.toStringTag]) {
      log(...describeProperty(WebSocket.prototype, key));
    }
  },

  'the constants are on the class and its prototype'({ realm: { WebSocket }, log }) {
    for (const key of CONSTANTS) {
      log(describeProperty(WebSocket, key), describeProperty(WebSocket.prototype, key));
    }
  },

  'the members are on the prototype'({ realm, log }) {
    for (const key of MEMBERS) log(...describeProperty(realm.WebSocket.prototype, key));
  },

  'a socket is a WebSocket and an EventTarget, with no own keys'({ realm, url, log, create }) {
    const socket = create(url);
    log(socket instanceof realm.WebSocket, socket instanceof realm.EventTarget);
    log(
      socket.constructor === realm.WebSocket,
      Object.getPrototypeOf(socket) === realm.WebSocket.prototype,
    );
    log(String(socket), Object.getOwnPropertyNames(socket), JSON.stringify(socket));
    log({} instanceof realm.WebSocket, new realm.EventTarget() instanceof realm.WebSocket);
  },

  'for...in finds the members of the interface and no others'({ realm, url, log, create }) {
    const inherited = Object.keys(realm.EventTarget.prototype);
    const keys = [];
    for (const key in create(url)) keys.push(key);
    log(keys.filter((key) => !inherited.includes(key) && !key.endsWith('EventListener')).sort());
    log(keys.includes('addEventListener'), keys.includes('removeEventListener'));
  },

  'read-only members stay as they are'({ url, log, create }) {
    const socket = create(url);
    for (const key of [...READ_ONLY, ...CONSTANTS]) {
      log(key, Reflect.set(socket, key, 9), Reflect.deleteProperty(socket, key), socket[key]);
    }
  },

  'members refuse an object that is no socket'({ realm, url, log, attempt, create }) {
    const { prototype } = realm.WebSocket;
    const strangers = [{}, null, prototype, Object.create(create(url)), new realm.EventTarget()];
    for (const key of MEMBERS) {
      const { value, get, set } = Object.getOwnPropertyDescriptor(prototype, key);
      const calls = [value, get, set].filter(Boolean);
      const outcomes = strangers.flatMap((it) =>
        calls.map((call) => attempt(() => call.call(it, 1000))),
      );
      log(key, [...new Set(outcomes)]);
    }
  },

  'methods are no constructors, and have the lengths of the standard'({ url, log, create }) {
    const socket = create(url);
    for (const key of ['send', 'close', 'addEventListener', 'removeEventListener']) {
      log(socket[key].name, socket[key].length, 'prototype' in socket[key]);
    }
  },

  'binaryType ignores other values'({ url, log, attempt, create }) {
    const socket = create(url);
    for (const value of ['arraybuffer', 'Blob', '', null, 1, 'nodebuffer', ['blob'], Symbol()]) {
      log(
        attempt(() => void (socket.binaryType = value)),
        socket.binaryType,
      );
    }
  },

  'a handler attribute keeps objects, and turns the rest to null'({ url, log, create }) {
    const socket = create(url);
    for (const key of HANDLERS) {
      const kept = [() => {}, 'x', {}, 1, [], undefined, Symbol(), true].map((value) => {
        socket[key] = value;
        return socket[key] === value || socket[key];
      });
      log(key, kept);
    }
  },

  async 'events are of the platform classes'({ realm, log, connect }) {
    const { socket, server } = connect();
    const classes = ['Event', 'MessageEvent', 'CloseEvent'].filter((name) => realm[name]);
    for (const type of ['open', 'message', 'error', 'close']) {
      socket.addEventListener(type, (event) => {
        const { name } = event.constructor;
        log(
          name,
          event instanceof realm.Event,
          !classes.includes(name) || event instanceof realm[name],
        );
        log(event.bubbles, event.cancelable, event.composed, typeof event.timeStamp);
        log(['data', 'code', 'message', 'error'].filter((key) => key in event));
      });
    }
    await server.respond();
    await server.send('a');
    await server.garble();
  },

  async 'a message event has the origin of the socket'({ log, open }) {
    const { socket, server } = await open();
    socket.onmessage = ({ origin, lastEventId, source, ports }) =>
      log(origin, lastEventId, source, ports);
    await server.send('a');
  },
};

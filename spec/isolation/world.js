// What the tests in this folder have in common.
import crypto from 'node:crypto';
import { EventEmitter } from 'node:events';
import http from 'node:http';
import https from 'node:https';
import net from 'node:net';
import { serve } from 'ws-double';
import { connect, URL } from '../support/sockets.js';

/** The time limit of the tests that are meant to time out. Their work never ends, however fast the machine is. */
export const SHORT_LIMIT_MS = 40;

/** With these options, a search of `reconnecting` has no end in sight. */
export const ENDLESS = { faults: 9, maxRuns: Infinity };

export const never = () => new Promise(() => {});

export function reconnecting(network) {
  const open = () => connect().addEventListener('close', () => setTimeout(open, 10));
  serve(URL);
  open();
  return network.run(1000);
}

/** A real server on loopback, for the tests of this block. `heard` lists what has reached it. */
export function useRealHost() {
  const host = { url: '', heard: [] };
  const server = http.createServer();
  for (const type of ['request', 'upgrade']) {
    server.on(type, ({ method, url, socket }) => {
      host.heard.push(`${method} ${url}`);
      socket.destroy();
    });
  }
  beforeAll(async () => {
    await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
    host.url = `http://127.0.0.1:${server.address().port}`;
  });
  afterAll(() => {
    server.close();
  });
  return host;
}

/** The runners change these members by themselves. */
const RUNNERS_MEMBERS = /^(expect|console|chdir|cwd|__)/;
const PROCESS_EVENTS = ['uncaughtException', 'unhandledRejection', 'newListener'];

/** Every function on the objects that ws-double patches, and the number of listeners on `process`. */
export function snapshotWorld() {
  const owners = {
    globalThis,
    Date,
    Math,
    AbortSignal,
    process,
    crypto,
    http,
    https,
    performance,
    Agent: http.Agent.prototype,
    Socket: net.Socket.prototype,
    Server: net.Server.prototype,
    EventEmitter: EventEmitter.prototype,
    XMLHttpRequest: globalThis.XMLHttpRequest?.prototype ?? {},
  };
  const snapshot = new Map(PROCESS_EVENTS.map((type) => [type, process.listenerCount(type)]));
  for (const [title, owner] of Object.entries(owners)) {
    for (const [name, { value, get }] of Object.entries(Object.getOwnPropertyDescriptors(owner))) {
      // Node loads some globals at their first use, and a runner may keep its own behind getters.
      const isWatched = !get || ['WebSocket', 'fetch', 'setTimeout', 'Date'].includes(name);
      const member = get && isWatched ? owner[name] : value;
      if (RUNNERS_MEMBERS.test(name)) continue;
      if (!isWatched) snapshot.set(`${title}.${name}`, LAZY);
      else if (typeof member === 'function') snapshot.set(`${title}.${name}`, member);
    }
  }
  return snapshot;
}

const LAZY = Symbol('lazy');

/** The names of what differs from the snapshot. */
export function changesSince(before) {
  const now = snapshotWorld();
  return [...new Set([...before.keys(), ...now.keys()])].filter(
    (name) => before.get(name) !== LAZY && before.get(name) !== now.get(name),
  );
}

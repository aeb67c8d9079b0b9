// Real clients, with default options, in scenarios that state only what a user expects.
import { createClient } from 'graphql-ws';
import ReconnectingWebSocket from 'reconnecting-websocket';
import { retry } from 'rxjs';
import { webSocket } from 'rxjs/webSocket';
import { io } from 'socket.io-client';
import Ws from 'ws';
import { connections, serve } from 'ws-double';
import { explore } from 'ws-double/explore';
import { serveGraphql } from 'ws-double/graphql';
import { serveSocketIo } from 'ws-double/socket.io';
import { runModule } from '../support/node-script.js';
import { URL } from '../support/sockets.js';

const openCount = () =>
  connections()
    .all()
    .filter(({ readyState }) => readyState === 1).length;

/** Each starts a server and a client, and gives `push`, which has the server send, and `stop`. */
const LIBRARIES = {
  'reconnecting-websocket'(hear) {
    const server = serve(URL);
    const socket = new ReconnectingWebSocket(URL);
    socket.onmessage = hear;
    return { push: () => server.broadcast('1'), stop: () => socket.close() };
  },
  'rxjs webSocket with retry'(hear) {
    const server = serve(URL);
    const subscription = webSocket(URL)
      .pipe(retry({ delay: 1000 }))
      .subscribe(hear);
    return { push: () => server.broadcast('1'), stop: () => subscription.unsubscribe() };
  },
  'graphql-ws'(hear) {
    const server = serveGraphql(URL);
    const sink = { next: hear, error() {}, complete() {} };
    const stop = createClient({ url: URL }).subscribe({ query: 'subscription { a }' }, sink);
    return { push: () => server.operations().at(-1)?.next({ data: 1 }), stop };
  },
  'socket.io-client'(hear) {
    const server = serveSocketIo('https://example.test');
    const socket = io('https://example.test').on('news', hear);
    return { push: () => server.emit('news'), stop: () => socket.disconnect() };
  },
};

const SCENARIOS = {
  'gets messages again': (start) => async (network) => {
    let heard = 0;
    const { push } = start(() => heard++);
    await network.run(2000);
    await network.heal(120_000);
    push();
    await network.heal(1);
    expect(heard).toBe(1);
  },
  'stays gone': (start) => async (network) => {
    const { stop } = start(() => {});
    await network.run(2000);
    stop();
    await network.heal(120_000);
    expect(openCount()).toBe(0);
  },
};

/** What fails, by its first fault. docs/guides/find-bugs.md says why. */
const FINDINGS = {
  'rxjs webSocket with retry gets messages again': 'close:c1@2000ms#1',
  'graphql-ws gets messages again': 'refuse:c1@0ms#1',
};

describe('explore() on', () => {
  for (const [library, start] of Object.entries(LIBRARIES)) {
    for (const [name, scenarioFor] of Object.entries(SCENARIOS)) {
      it(`${library}, which ${name}`, async () => {
        const result = await explore(scenarioFor(start)).catch((error) => error);
        expect(result.schedule ?? result.complete).toBe(FINDINGS[`${library} ${name}`] ?? true);
      }, 120_000);
    }
  }

  it("a real 'ws' client finds an error that nobody listens for", async () => {
    const scenario = (listens) => (network) => {
      serve(URL);
      const client = new Ws(URL);
      if (listens) client.on('error', () => {});
      return network.run(1);
    };
    const options = { install: { node: true } };
    const { cause } = await explore(scenario(false), options).catch((error) => error);
    expect(cause.message).toBe('Unexpected server response: 503');
    expect((await explore(scenario(true), options)).complete).toBe(true);
  });

  it("a plain script takes an async listener's exception for a failure, and then lets it exit", () => {
    const code = `
      import { serve } from 'ws-double';
      import { explore } from 'ws-double/explore';
      await explore((network) => {
        serve('*');
        new WebSocket('${URL}').onclose = async () => JSON.parse('{');
        return network.run(1);
      }).catch(({ schedule, cause }) => console.log(schedule, cause.name));`;
    expect(runModule(code)).toBe('refuse:c1@0ms#1 SyntaxError');
  });
});

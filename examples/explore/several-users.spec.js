import { WebSocketServer } from 'ws';
import { serveApp } from 'ws-double/app';
import { explore, simulate } from 'ws-double/explore';

// The server under test. It gives a new socket all that has been said.
function startBackend({ hasHistory = true } = {}) {
  const history = [];
  const server = new WebSocketServer({ port: 8080 });
  server.on('connection', (socket) => {
    socket.on('error', () => {});
    if (hasHistory) socket.send(JSON.stringify(history));
    socket.on('message', (text) => {
      history.push(String(text));
      for (const client of server.clients) client.send(JSON.stringify(history));
    });
  });
}

// The client under test. It reconnects after two seconds.
class ChatClient {
  messages = [];
  #socket;

  connect() {
    return new Promise((resolve) => {
      this.#socket = new WebSocket('wss://example.test/chat');
      this.#socket.onopen = () => resolve();
      this.#socket.onmessage = ({ data }) => (this.messages = JSON.parse(data));
      this.#socket.onclose = () => setTimeout(() => resolve(this.connect()), 2000);
    });
  }

  say(text) {
    this.#socket.send(text);
  }
}

it('catches up after a tunnel', () =>
  simulate(async (network) => {
    serveApp('https://example.test', () => startBackend());
    const phone = network.device('phone');
    const alice = network.device('laptop').open(() => new ChatClient());
    const bob = phone.open(() => new ChatClient());
    await network.run(Promise.all([alice.connect(), bob.connect()]));

    phone.goOffline(30_000);
    alice.say('Are you there?');
    await network.heal(60_000);
    expect(bob.messages).toEqual(['Are you there?']);
  }));

describe('two users', () => {
  const chatting = (start) => async (network) => {
    serveApp('https://example.test', start);
    const alice = network.device('laptop').open(() => new ChatClient());
    const bob = network.device('phone').open(() => new ChatClient());
    await network.heal(Promise.all([alice.connect(), bob.connect()]));

    alice.say('Hello');
    await network.run(1000);
    await network.heal(60_000);
    expect(bob.messages).toEqual(alice.messages);
  };
  const options = { kinds: ['offline', 'hidden', 'sleep'], faults: 1 };

  it('see the same, whatever happens to the device of one', async () => {
    const { complete } = await explore(chatting(startBackend), options);
    expect(complete).toBe(true);
  });

  it('do not, if the server keeps no history for them', async () => {
    const scenario = chatting(() => startBackend({ hasHistory: false }));
    await expectAsync(explore(scenario, options)).toBeRejectedWithError(/went offline for 30 s/);
  });
});

it('runs a call on a device that the method of a result would miss', () =>
  simulate(async (network) => {
    serveApp('https://example.test', () => startBackend());
    const phone = network.device('phone');
    const app = phone.open(() => ({ chat: new ChatClient() }));
    await network.run(phone.open(() => app.chat.connect()));

    phone.sleep(60_000);
    app.chat.say('Good night');
    await network.run(1000);
    expect(app.chat.messages).toEqual([]);
    await network.heal(1000);
    expect(app.chat.messages).toEqual(['Good night']);
  }));

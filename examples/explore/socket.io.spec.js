import { Server } from 'socket.io';
import { io } from 'socket.io-client';
import { serveApp } from 'ws-double/app';
import { explore } from 'ws-double/explore';

// The server under test. It stores each message once, and gives each new socket the history.
function startChat(history) {
  const server = new Server(3000);
  server.on('connection', (socket) => {
    socket.emit('history', [...history.values()]);
    socket.on('say', (id, text, acknowledge) => {
      history.set(id, text);
      server.emit('history', [...history.values()]);
      acknowledge();
    });
  });
}

// The client under test. It repeats a message until the server acknowledges it.
class Member {
  messages = [];
  #socket = io('https://example.test', { forceNew: true, retries: 20, ackTimeout: 10_000 });

  constructor() {
    this.#socket.on('history', (messages) => (this.messages = messages));
  }

  say(text) {
    this.#socket.emit('say', crypto.randomUUID(), text);
  }
}

async function scenario(network) {
  const history = new Map(); // Made outside the start function, so it survives a crash.
  serveApp('https://example.test', () => startChat(history));
  const alice = network.device('laptop').open(() => new Member());
  const bob = network.device('phone').open(() => new Member());
  await network.heal(1000); // Both connect, with no fault.

  alice.say('Hello');
  await network.run(1000);
  await network.heal(120_000);
  expect(bob.messages).toEqual(['Hello']);
}

it("gives Bob Alice's message, whatever fails", async () => {
  const { complete } = await explore(scenario, { kinds: ['drop', 'offline', 'crash'], faults: 1 });
  expect(complete).toBe(true);
}, 60_000);

it('would lose the message if a crash took the history', async () => {
  async function forgetful(network) {
    serveApp('https://example.test', () => startChat(new Map()));
    const alice = network.device('laptop').open(() => new Member());
    const bob = network.device('phone').open(() => new Member());
    await network.heal(1000);
    alice.say('Hello');
    await network.run(1000);
    await network.heal(120_000);
    expect(bob.messages).toEqual(['Hello']);
  }
  const search = explore(forgetful, { kinds: ['crash'], faults: 1 });
  await expectAsync(search).toBeRejectedWithError(/^Fails after 1 fault: .* crashed/);
}, 60_000);

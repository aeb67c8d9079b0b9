import { serve } from 'ws-double';
import { explore } from 'ws-double/explore';
import { ChatClient } from '../chat/chat-client.js';

describe('the chat client', () => {
  async function search() {
    await explore(
      async (network) => {
        const heard = new Set();
        serve('/chat', { message: (data) => heard.add(JSON.parse(String(data)).text) });
        const chat = new ChatClient('wss://example.test/chat');
        chat.connect();
        chat.say('hello');
        await network.run(1000); // Time passes, and things may fail.
        await network.heal(120_000); // No new fault; those under way run out.
        expect([...heard]).toContain('hello');
      },
      { kinds: 'all', maxTime: 4000 },
    );
  }

  it('can lose a message, as it waits for no acknowledgement', async () => {
    const { message } = await search().catch((error) => error);
    expect(message).toMatch(/^Fails after 1 fault: at 0 s, connection 1 .* was dropped/);
    expect(message).toContain("to contain 'hello'");
  });

  it('stays gone after disconnect(), whatever happens', () =>
    explore(
      async (network) => {
        const server = serve('/chat');
        const chat = new ChatClient('wss://example.test/chat');
        chat.connect();
        await network.run(1000); // Time passes, and things may fail.
        chat.disconnect();
        await network.heal(60_000); // A minute passes with no new fault.
        for (const connection of server.connections.all()) expect(connection).not.toBeOpen();
      },
      { kinds: 'all', faults: 1 },
    ));
});

describe('a member of the chat', () => {
  function join() {
    const chat = new ChatClient('wss://example.test/chat');
    chat.connect();
    return chat;
  }

  it('stays gone, whenever the user leaves', async () => {
    async function scenario(network) {
      const server = serve('/chat');
      const isOpen = (connection) => connection.readyState === WebSocket.OPEN;
      const countOpen = () => server.connections.all().filter(isOpen).length;
      network.always(() => expect(countOpen()).toBeLessThan(2));

      const chat = join();
      await network.runUpTo(40_000); // The search tries each moment in this time.
      chat.disconnect();
      await network.heal(120_000);
      expect(countOpen()).toBe(0);
    }
    await explore(scenario, { faults: 1 });
  });
});

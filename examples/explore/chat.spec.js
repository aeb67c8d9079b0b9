import { serve } from 'ws-double';
import { explore } from 'ws-double/explore';
import { ChatClient } from '../chat/chat-client.js';

describe('the chat client', () => {
  async function scenario(network) {
    const heard = [];
    serve('/chat', { message: (data) => heard.push(JSON.parse(data).text) });
    const chat = new ChatClient('wss://example.test/chat');
    chat.connect();
    chat.say('hello');
    await network.run(1000); // Time passes, and the network may fail.
    await network.heal(120_000); // No new fault; those under way run out.
    expect(heard).toContain('hello');
  }

  it('can lose a message, as it waits for no acknowledgement', async () => {
    const { message } = await explore(scenario).catch((error) => error);
    const page = process.getBuiltinModule('node:fs').readFileSync('docs/explore.md', 'utf8');
    expect(page).toContain(`\`\`\`text\n${message}\n\`\`\``);
  });

  it('stays gone after disconnect(), whatever the network does', () =>
    explore(async (network) => {
      const server = serve('/chat');
      const chat = new ChatClient('wss://example.test/chat');
      chat.connect();
      await network.run(1000); // Time passes, and the network may fail.
      chat.disconnect();
      await network.heal(60_000); // No new fault; those under way run out.
      for (const connection of server.connections.all()) expect(connection).not.toBeOpen();
    }));
});

describe('a member of the chat', () => {
  function join() {
    const chat = new ChatClient('wss://example.test/chat');
    chat.connect();
    return chat;
  }

  it('stays gone, whenever the user leaves', () =>
    explore(async (network) => {
      const server = serve('/chat');
      const open = () => server.connections.all().filter((it) => it.readyState === WebSocket.OPEN);
      network.always(() => expect(open().length).toBeLessThan(2));
      const chat = join();
      await network.runUpTo(40_000); // The search tries each moment in this time.
      chat.disconnect();
      await network.heal(120_000);
      expect(open()).toEqual([]);
    }));
});

// A scenario as a user first writes one, with no type of its own.
import { serve } from 'ws-double';
import { explore } from 'ws-double/explore';

declare const ChatClient: new (url: string) => { connect(): void; say(text: string): void };

it('compiles', async () => {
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
});

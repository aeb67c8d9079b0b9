import { serve } from 'ws-double';
import { explore } from 'ws-double/explore';

// The code under test. It connects again a second after its socket closes.
function watchNews() {
  const headlines = new Set();
  function connect() {
    const socket = new WebSocket('wss://example.test/news');
    socket.onmessage = ({ data }) => headlines.add(data);
    socket.onclose = () => setTimeout(connect, 1000);
  }
  connect();
  return headlines;
}

async function scenario(network) {
  const server = serve('/news');
  const headlines = watchNews();
  await network.run(1000); // A second passes, in which things may go wrong.
  await network.heal(120_000); // Two minutes pass with no new fault.

  server.broadcast('Extra');
  await network.heal(1000);
  expect([...headlines]).toContain('Extra');
}

it('gets the news, whatever went wrong before', async () => {
  await explore(scenario, { kinds: 'all', except: ['silence'], faults: 1 });
});

it('misses the news after a silence, as the guide shows', async () => {
  const { message } = await explore(scenario, { kinds: 'all', faults: 1 }).catch((it) => it);
  const { readFileSync } = await import('node:fs');
  expect(readFileSync('docs/guides/find-bugs.md', 'utf8')).toContain(`text\n${message}\n\`\`\``);
});

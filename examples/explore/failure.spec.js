import { readFileSync } from 'node:fs';
import { serve } from 'ws-double';
import { explore } from 'ws-double/explore';

// The code under test. It sends its note once, and connects again a minute after a close.
function sendNote(note) {
  let isSent = false;
  function connect() {
    const socket = new WebSocket('wss://example.test/notes');
    socket.onopen = () => {
      if (!isSent) socket.send(note);
      isSent = true;
    };
    socket.onclose = () => setTimeout(connect, 60_000);
  }
  connect();
}

function saving(healMs) {
  return async (network) => {
    const saved = [];
    serve('/notes', { message: (note) => saved.push(note) });
    sendNote('Buy tea');
    await network.run(1000);
    await network.heal(healMs);
    if (!saved.includes('Buy tea')) throw new Error('The note was not saved.');
  };
}

const guide = readFileSync('docs/guides/read-a-failure.md', 'utf8');

it('loses a note in a drop', async () => {
  const error = await explore(saving(120_000), { kinds: ['drop'] }).catch((it) => it);
  expect(guide).toContain(`text\n${error.message}\n\`\`\``);
});

it('loses it again by its schedule', async () => {
  const run = explore(saving(120_000), { schedule: 'drop:c1@0ms#3' });
  await expectAsync(run).toBeRejectedWithError(/The note was not saved/);
});

it('is told when heal() is too short', async () => {
  const error = await explore(saving(10_000), { kinds: ['refuse'] }).catch((it) => it);
  expect(guide).toContain(`text\n${error.message.split('\n\n', 2).join('\n\n')}\n\`\`\``);
});

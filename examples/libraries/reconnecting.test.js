// Three questions for each client. docs/explore.md has the findings, and confirming.test.js repeats
// each on a real network.
import { connections, serve } from 'ws-double';
import { explore } from 'ws-double/explore';
import { CLIENTS } from './reconnecting-clients.js';

const url = 'wss://example.test';
const LONG_ENOUGH = 200_000;
// y-websocket adds a listener for each provider.
process.setMaxListeners(0);

/** Starts the server and the client. `live()` gives the open sockets and sessions over HTTP. */
function start({ protocol, answer, create }) {
  function message(data, connection) {
    const reply = answer?.(data);
    if (reply) connection.emitMessage(reply);
  }
  const server = protocol ? protocol(url) : serve('*', { message });
  const all = () => [...connections().all(), ...(server.sessions?.() ?? [])];
  const client = create(url);
  client.join();
  return { ...client, all, live: () => all().filter(({ readyState }) => readyState === 1) };
}

const QUESTIONS = {
  'comes back': [
    async (network, { live }) => {
      await network.run(2000);
      await network.heal(LONG_ENOUGH);
      expect(live()).toHaveLength(1);
    },
  ],
  'stays gone': [
    async (network, { leave, live }) => {
      await network.runUpTo(15_000);
      leave();
      await network.heal(LONG_ENOUGH);
      expect(live()).toEqual([]);
    },
    { faults: 1 },
  ],
  // The silent socket itself may never close.
  'stays gone after silence': [
    async (network, { leave, live, all }) => {
      await network.runUpTo(60_000);
      const before = all();
      leave();
      await network.heal(LONG_ENOUGH);
      expect(live().filter((each) => !before.includes(each))).toEqual([]);
    },
    { faults: 1, kinds: ['silence'] },
  ],
  // With no wait between, as an effect does that runs again.
  'has one socket after joining again': [
    async (network, { leave, join, live }) => {
      await network.runUpTo(15_000);
      leave();
      join();
      await network.heal(LONG_ENOUGH);
      expect(live()).toHaveLength(1);
    },
    { faults: 1 },
  ],
};

const FINDINGS = {
  'graphql-ws comes back': /^refuse:c1@0ms#1$/,
  'graphql-ws has one socket after joining again': /^(refuse|drop|outage):c1@0ms#\d,return/,
  '@microsoft/signalr comes back': /^refuse:c1@0ms#1$/,
  '@microsoft/signalr has one socket after joining again': /^none$/,
  '@supabase/realtime-js stays gone after silence': /^silence:c1/,
  '@supabase/realtime-js has one socket after joining again': /^none$/,
};

for (const [name, client] of Object.entries(CLIENTS)) {
  for (const [question, [ask, options]] of Object.entries(QUESTIONS)) {
    it(`${name} ${question}`, { timeout: 300_000 }, async () => {
      const scenario = (network) => ask(network, start(client));
      const result = await explore(scenario, options).catch((error) => error);
      const finding = FINDINGS[`${name} ${question}`];
      if (finding) expect(result.schedule).toMatch(finding);
      else expect(result.message ?? result.complete).toBe(true);
    });
  }
}

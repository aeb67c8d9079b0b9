// Three questions for each client. docs/guides/find-bugs.md has the findings, and confirming.test.js repeats
// each on a real network.
import { connections, serve } from 'ws-double';
import { explore } from 'ws-double/explore';
import { CLIENTS } from './reconnecting-clients.js';

const url = 'wss://example.test';
const LONG_ENOUGH = 200_000;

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

const staysGoneWithin =
  (milliseconds) =>
  async (network, { leave, live }) => {
    await network.runUpTo(milliseconds);
    leave();
    await network.heal(LONG_ENOUGH);
    expect(live()).toEqual([]);
  };

const QUESTIONS = {
  'comes back': [
    async (network, { live }) => {
      await network.run(2000);
      await network.heal(LONG_ENOUGH);
      expect(live()).toHaveLength(1);
    },
  ],
  'stays gone': [staysGoneWithin(15_000), { faults: 1 }],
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
  'stays gone after a delay': [staysGoneWithin(30_000), { faults: 1, kinds: ['delay'] }],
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

/** Longer than a browser waits for a handshake. */
const LONGER = 400_000;

/** Closes each, and counts those that hear of it: a silent one looks open, and does not. */
const countReachable = (live) =>
  live().filter((it) => !it.closeHandshake() && (it.emitClose(4000), it.readyState === 3)).length;

const BUT_SILENCE = { kinds: 'all', except: ['silence'], faults: 1 };

Object.assign(QUESTIONS, {
  'comes back from all but silence': [
    async (network, { live }) => {
      await network.run(2000);
      await network.heal(LONGER);
      expect(countReachable(live)).toBe(1);
    },
    BUT_SILENCE,
  ],
  'stays gone after all but silence': [QUESTIONS['stays gone'][0], BUT_SILENCE],
  'has one socket after joining again, after all but silence': [
    QUESTIONS['has one socket after joining again'][0],
    BUT_SILENCE,
  ],
});
QUESTIONS['comes back from silence'] = [
  QUESTIONS['comes back from all but silence'][0],
  { kinds: ['silence'], faults: 1 },
];

const FINDINGS = {
  'graphql-ws comes back': /^refuse:c1@0ms#1$/,
  'graphql-ws has one socket after joining again': /^(refuse|drop|outage):c1@0ms#\d,return/,
  '@microsoft/signalr comes back': /^refuse:c1@0ms#1$/,
  '@microsoft/signalr has one socket after joining again': /^none$/,
  'graphql-ws comes back from all but silence': /^refuse/,
  'graphql-ws has one socket after joining again, after all but silence':
    /^(refuse|drop|outage|offline)/,
  '@microsoft/signalr comes back from all but silence': /^(refuse|offline)\S+@0ms#1$/,
  '@microsoft/signalr has one socket after joining again, after all but silence': /^none$/,
  '@supabase/realtime-js has one socket after joining again, after all but silence': /^none$/,
  '@trpc/client stays gone': /^(drop|close):c1@0ms#t1,return/,
  '@trpc/client has one socket after joining again': /^(drop|close):c1@0ms#t1,return/,
  '@trpc/client stays gone after all but silence': /^(drop|close|offline).*,return/,
  '@trpc/client has one socket after joining again, after all but silence':
    /^(drop|close|offline).*,return/,
  ...Object.fromEntries(
    [
      'graphql-ws',
      '@stomp/stompjs',
      '@microsoft/signalr',
      'centrifuge',
      '@trpc/client',
      'partysocket',
    ].map((name) => [`${name} comes back from silence`, /^silence:c1/]),
  ),
  '@supabase/realtime-js stays gone after a delay': /^delay:c1/,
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

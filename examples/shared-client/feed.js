import { createClient } from 'graphql-ws';

// One client for the whole module, as applications have it. It connects when it is first used.
const client = createClient({ url: 'wss://example.test/graphql', retryAttempts: 0 });

export const watchPrice = (next) =>
  client.subscribe({ query: 'subscription { price }' }, { next, error() {}, complete() {} });

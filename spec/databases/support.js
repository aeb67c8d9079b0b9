// The specs of this folder run beside those of examples/databases, in a project that has the drivers.
/* global vi */
import { serve } from 'ws-double';
import { explore } from 'ws-double/explore';

/** Explores a scenario beside a socket. Resolves with the result, and with the warnings as one text. */
export async function search(scenario, options) {
  const warn = vi.spyOn(console, 'warn').mockImplementation(() => {});
  const withSocket = async (network) => {
    serve('wss://other.test/');
    new WebSocket('wss://other.test/');
    await network.run(1);
    return scenario(network);
  };
  const result = await explore(withSocket, { faults: 1, maxTime: 100_000, ...options });
  return { ...result, warnings: warn.mock.calls.join('\n') };
}

import { requireInstallation } from '../../installation/current.js';
import { Flush } from '../../network/scheduler/flush.js';

/**
 * Makes the servers answer now, instead of a moment later. Use it in a synchronous test. Throws if
 * your client and a server answer each other without end.
 *
 * @example
 * serve('/chat');
 * const socket = new WebSocket('wss://example.test/chat');
 * flushServers();
 * expect(socket).toBeOpen();
 */
export function flushServers(): void {
  startFlush('flushServers()').now();
}

/**
 * Waits until the servers and your application have nothing more to send to each other. Unlike
 * `flushServers()`, it lets promises run in between. It waits for no timer and no I/O, and rejects
 * if the exchange has no end.
 *
 * @example
 * chat.say('hello');
 * await flushServersAsync();
 */
export async function flushServersAsync(): Promise<void> {
  await startFlush('flushServersAsync()').inTasks();
}

function startFlush(call: string): Flush {
  return new Flush(requireInstallation(call).network.scheduler, call);
}

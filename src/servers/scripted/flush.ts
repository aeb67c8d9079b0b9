import { requireInstallation } from '../../installation/current.js';
import { Flush } from '../../network/scheduler/flush.js';

/**
 * Runs all pending scripted steps now, and those that they cause. Throws after 200,000 of the latter.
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
 * Runs the pending steps, each in its own task with promises run between, until the servers and the
 * application have nothing more to say. It needs no clock, and has the limit of `flushServers()`.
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

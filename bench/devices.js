// What a further device costs, in one run and in the size of a search.
import { serve } from 'ws-double';
import { explore, simulate } from 'ws-double/explore';
import { ChatClient } from '../examples/chat/chat-client.js';
import { check, median } from './timing.js';

const MESSAGES_EACH = 20;
/** Each sample has so many devices in all its runs together, so that the samples last about as long. */
const DEVICES_PER_SAMPLE = 300;

function joinAll(network, count) {
  serve('/chat', { message: (data, connection) => connection.emitMessage(data) });
  return Array.from({ length: count }, (_, index) => {
    const device = network.device(`user ${index}`);
    const chat = device.open(() => new ChatClient('wss://example.test/chat'));
    chat.connect();
    return { device, chat };
  });
}

/** Each user talks, goes offline and comes back. */
const talking = (count) => async (network) => {
  const users = joinAll(network, count);
  for (let turn = 0; turn < MESSAGES_EACH; turn++) {
    for (const { chat } of users) chat.say('hello');
    await network.run(1000);
  }
  for (const { device } of users) device.goOffline(5000);
  await network.heal(30_000);
  const isWell = ({ chat }) => chat.status === 'online' && chat.messages.length === MESSAGES_EACH;
  check('Users who are back with all their messages', users.filter(isWell).length, count);
};

async function msPerDevice(count) {
  const began = performance.now();
  for (let done = 0; done < DEVICES_PER_SAMPLE; done += count) await simulate(talking(count));
  return (performance.now() - began) / DEVICES_PER_SAMPLE;
}

/** Runs the whole search for one fault of a device. */
async function searchOf(count) {
  const scenario = async (network) => {
    joinAll(network, count);
    await network.run(1000);
  };
  const began = performance.now();
  const { runs, complete } = await explore(scenario, {
    kinds: ['offline'],
    faults: 1,
    maxTime: 600_000,
  });
  check('Complete', complete, true);
  return { runs, ms: performance.now() - began };
}

export async function scaleDevices() {
  const results = {};
  await msPerDevice(100);
  for (const count of [10, 100]) {
    const samples = [];
    for (let round = 0; round < 5; round++) samples.push(await msPerDevice(count));
    const { runs, ms } = await searchOf(count);
    results[count] = {
      'simulate(): ms a device': median(samples),
      'explore(): schedules a device': runs / count,
      'explore(): ms a device in a run': ms / runs / count,
    };
  }
  return results;
}

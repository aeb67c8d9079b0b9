// Cases for a STOMP broker, in the form that cases.js explains. The cases may run at once on one
// broker, so each has topics of its own.
import { Client } from '@stomp/stompjs';
import WebSocket from 'ws';
import { serveStomp } from 'ws-double/stomp';
import { RawClient } from './raw-client.js';

export const BROKER_URL = 'wss://example.test/ws';

/** RabbitMQ's own default, which it takes on loopback alone. */
const LOGIN = { login: 'guest', passcode: 'guest' };

/** Passes each SEND on to the subscribers, as a real broker does by itself. */
export function serveOurBroker() {
  const server = serveStomp(BROKER_URL, { authorize: ({ passcode }) => passcode === 'guest' });
  server.on('**', ({ headers, body }) => server.publish(headers.destination, body, headers));
}

class RawStompClient extends RawClient {
  write(command, headers = {}, body = '') {
    const lines = Object.entries(headers).map(([name, value]) => `${name}:${value}\n`);
    this.send(`${command}\n${lines.join('')}\n${body}\0`);
  }

  /** The next frame. The end of the connection counts as one, whose command is such as 'close 1000'. */
  async read() {
    const [head, body = ''] = (await this.next()).split('\n\n');
    const [command, ...lines] = head.split('\n');
    const headers = Object.fromEntries(lines.map((line) => line.split(':')));
    return { command, headers, body: body.split('\0')[0] };
  }

  /** Sends a frame that asks for a receipt, and gives the command of the next frame to come. */
  async ask(command, headers, body) {
    this.write(command, { ...headers, receipt: 'asked' }, body);
    return (await this.read()).command;
  }
}

const open = (url) => RawStompClient.open(url, ['v10.stomp', 'v11.stomp', 'v12.stomp']);

async function answerToConnect(url, headers) {
  const client = await open(url);
  client.write('CONNECT', { ...LOGIN, ...headers });
  return client.read();
}

async function connect(url, version = '1.2') {
  const client = await open(url);
  client.write('CONNECT', { ...LOGIN, 'accept-version': version });
  await client.read();
  return client;
}

/** Sends these frames, each as a command and its headers, and gives the answer to the last. */
const answerTo =
  (...frames) =>
  async (url) => {
    const client = await connect(url);
    for (const frame of frames.slice(0, -1)) await client.ask(...frame);
    return client.ask(...frames.at(-1));
  };

let topicCount = 0;
const newTopic = () => `/topic/case${++topicCount}`;

/** Connects a client, and has it receive two messages in that ack mode. Gives their ids for an ACK. */
async function receiveTwo(url, ack, version) {
  const client = await connect(url, version);
  const destination = newTopic();
  await client.ask('SUBSCRIBE', { id: 'one', destination, ack });
  const ids = [];
  for (const body of ['first', 'second']) {
    client.write('SEND', { destination }, body);
    const { headers } = await client.read();
    ids.push(headers.ack ?? headers['message-id']);
  }
  return { client, first: ids[0], second: ids[1] };
}

/** An ACK's own receipt says nothing: RabbitMQ sends one for some bad ACKs too, and only then closes. */
async function outcomeOfAck(client, headers, command = 'ACK') {
  client.write(command, headers);
  // The broker has dealt with the frame once it has dealt with a later one on the same channel.
  const answer = await client.ask('SUBSCRIBE', { id: 'later', destination: newTopic() });
  return answer === 'RECEIPT' ? 'accepted' : 'refused';
}

/** The bodies that a subscription gets of messages to these topics, each of which has its name as its body. */
const bodiesFor = (pattern, names) => async (url) => {
  const client = await connect(url);
  const topic = newTopic();
  await client.ask('SUBSCRIBE', { id: 'one', destination: `${topic}${pattern}` });
  for (const name of names) client.write('SEND', { destination: `${topic}${name}` }, name);
  client.write('SEND', { destination: `${topic}.end` }, 'end');
  const bodies = [];
  for (let frame = await client.read(); frame.body !== 'end'; frame = await client.read()) {
    bodies.push(frame.body);
  }
  return bodies;
};

/** The first message that a subscriber gets, of one SEND in a transaction that ends so, and a later one. */
const firstAfter = (ending) => async (url) => {
  const client = await connect(url);
  const destination = newTopic();
  await client.ask('SUBSCRIBE', { id: 'one', destination });
  client.write('BEGIN', { transaction: 't' });
  client.write('SEND', { destination, transaction: 't' }, 'inside');
  client.write(ending, { transaction: 't' });
  client.write('SEND', { destination }, 'after');
  return (await client.read()).body;
};

/** Publishes a message with @stomp/stompjs, and gives what its own subscription gets. */
async function roundTrip(url, message) {
  const webSocketFactory = () => new WebSocket(url, ['v12.stomp']);
  const client = new Client({ webSocketFactory, connectHeaders: LOGIN });
  await new Promise((resolve) => Object.assign(client, { onConnect: resolve }).activate());
  const destination = newTopic();
  const received = await new Promise((resolve) => {
    client.subscribe(destination, resolve);
    client.publish({ destination, ...message });
  });
  await client.deactivate();
  return received;
}

const SUBSCRIBE = ['SUBSCRIBE', { id: 'one', destination: '/topic/silent' }];
const UNSUBSCRIBE = ['UNSUBSCRIBE', { id: 'one' }];
const BEGIN = ['BEGIN', { transaction: 't' }];

export const STOMP_CASES = {
  'the subprotocol': { run: async (url) => (await open(url)).protocol, expected: 'v12.stomp' },
  'a client of versions 1.0 and 1.1': {
    run: async (url) =>
      (await answerToConnect(url, { 'accept-version': '1.0,1.1' })).headers.version,
    expected: '1.1',
  },
  'a client that names no version': {
    run: async (url) => (await answerToConnect(url)).headers.version,
    expected: '1.0',
  },
  'a wrong passcode': {
    run: async (url) => (await answerToConnect(url, { passcode: 'wrong' })).command,
    expected: 'ERROR',
  },
  'a DISCONNECT': {
    async run(url) {
      const client = await connect(url);
      return [await client.ask('DISCONNECT'), ...(await client.rest())];
    },
    expected: ['RECEIPT', 'close 1000'],
  },

  'awkward headers': {
    run: async (url) => (await roundTrip(url, { headers: { note: 'a:\\\n é' } })).headers.note,
    expected: 'a:\\\n é',
  },
  'an awkward body': {
    run: async (url) => (await roundTrip(url, { body: 'é\0😀\n\n' })).body,
    expected: 'é\0😀\n\n',
  },
  'the wildcard *': { run: bodiesFor('.*', ['', '.a', '.a.b']), expected: ['.a'] },
  'the wildcard #': { run: bodiesFor('.#', ['', 'x.a', '.a.b']), expected: ['', '.a.b'] },
  'a COMMIT': { run: firstAfter('COMMIT'), expected: 'inside' },
  'an ABORT': { run: firstAfter('ABORT'), expected: 'after' },

  'an UNSUBSCRIBE': { run: answerTo(SUBSCRIBE, UNSUBSCRIBE), expected: 'RECEIPT' },
  'a second UNSUBSCRIBE': { run: answerTo(SUBSCRIBE, UNSUBSCRIBE, UNSUBSCRIBE), expected: 'ERROR' },
  'an UNSUBSCRIBE by destination, in version 1.0': {
    async run(url) {
      const client = await connect(url, '1.0');
      const destination = newTopic();
      await client.ask('SUBSCRIBE', { destination });
      return client.ask('UNSUBSCRIBE', { destination });
    },
    expected: 'RECEIPT',
  },
  'a subscription id that is in use': { run: answerTo(SUBSCRIBE, SUBSCRIBE), expected: 'ERROR' },
  'a subscription id that is free again': {
    run: answerTo(SUBSCRIBE, UNSUBSCRIBE, SUBSCRIBE),
    expected: 'RECEIPT',
  },
  'an unknown ack mode': {
    run: answerTo(['SUBSCRIBE', { ...SUBSCRIBE[1], ack: 'manual' }]),
    expected: 'ERROR',
  },
  'a SEND to an empty destination': {
    run: answerTo(['SEND', { destination: '' }]),
    expected: 'ERROR',
  },
  'a SUBSCRIBE to an empty destination': {
    run: answerTo(['SUBSCRIBE', { id: 'one', destination: '' }]),
    expected: 'ERROR',
  },

  'an ACK': {
    async run(url) {
      const { client, first } = await receiveTwo(url, 'client');
      return outcomeOfAck(client, { id: first });
    },
    expected: 'accepted',
  },
  'an ACK in version 1.1': {
    async run(url) {
      const { client, first } = await receiveTwo(url, 'client', '1.1');
      return outcomeOfAck(client, { 'message-id': first, subscription: 'one' });
    },
    expected: 'accepted',
  },
  'a second ACK': {
    async run(url) {
      const { client, first } = await receiveTwo(url, 'client');
      await client.ask('ACK', { id: first });
      return outcomeOfAck(client, { id: first });
    },
    expected: 'refused',
  },
  'an ACK after that of a later message, in the mode client': {
    async run(url) {
      const { client, first, second } = await receiveTwo(url, 'client');
      await client.ask('ACK', { id: second });
      return outcomeOfAck(client, { id: first });
    },
    expected: 'refused',
  },
  'an ACK after that of a later message, in the mode client-individual': {
    async run(url) {
      const { client, first, second } = await receiveTwo(url, 'client-individual');
      await client.ask('ACK', { id: second });
      return outcomeOfAck(client, { id: first });
    },
    expected: 'accepted',
  },
  'an ACK again, after the ABORT of the first': {
    async run(url) {
      const { client, first } = await receiveTwo(url, 'client');
      client.write(...BEGIN);
      client.write('ACK', { id: first, transaction: 't' });
      client.write('ABORT', { transaction: 't' });
      return outcomeOfAck(client, { id: first });
    },
    expected: 'accepted',
  },
  'an ACK in the mode auto': {
    async run(url) {
      const { client, first } = await receiveTwo(url, 'auto');
      return outcomeOfAck(client, { id: first });
    },
    expected: 'refused',
  },
  'an ACK after the UNSUBSCRIBE': {
    async run(url) {
      const { client, first } = await receiveTwo(url, 'client');
      await client.ask(...UNSUBSCRIBE);
      return outcomeOfAck(client, { id: first });
    },
    expected: 'refused',
  },
  'a NACK on a new connection': {
    async run(url) {
      const { client, first } = await receiveTwo(url, 'client');
      await client.close();
      return outcomeOfAck(await connect(url), { id: first }, 'NACK');
    },
    expected: 'refused',
  },

  'a SEND with no destination': {
    run: answerTo(['SEND']),
    expected: 'ERROR',
    oursFailsWith: "it has no 'destination' header",
  },
  'a SEND before CONNECT': {
    run: async (url) => (await open(url)).ask('SEND', { destination: newTopic() }),
    expected: 'ERROR',
    oursFailsWith: 'it comes before CONNECT',
  },
  'a COMMIT with no BEGIN': {
    run: answerTo(['COMMIT', { transaction: 't' }]),
    expected: 'ERROR',
    oursFailsWith: 'its transaction has not begun',
  },
  'a SUBSCRIBE with no id': {
    run: answerTo(['SUBSCRIBE', { destination: '/topic/silent' }]),
    expected: 'RECEIPT',
    oursFailsWith: "it has no 'id' header",
  },
  'a second BEGIN': { run: answerTo(BEGIN, BEGIN), expected: 'RECEIPT', ours: 'ERROR' },
  'a frame after an ERROR': {
    async run(url) {
      const client = await connect(url);
      await client.ask(...UNSUBSCRIBE);
      return client.ask(...BEGIN);
    },
    expected: 'RECEIPT',
    ours: 'close 1002',
  },
  'a client that asks for heartbeats': {
    async run(url) {
      const headers = { 'accept-version': '1.2', 'heart-beat': '10000,10000' };
      return (await answerToConnect(url, headers)).headers['heart-beat'];
    },
    expected: '10000,10000',
    ours: '0,0',
  },
  'a destination of no known kind': {
    run: answerTo(['SEND', { destination: '/app/hello' }]),
    expected: 'ERROR',
    ours: 'RECEIPT',
  },
  'a SEND with a message-id': {
    run: answerTo(['SEND', { destination: '/topic/unheard', 'message-id': 'own' }]),
    expected: 'ERROR',
    ours: 'RECEIPT',
  },
  'the first receipt, of a SEND in a transaction and of a later frame': {
    async run(url) {
      const client = await connect(url);
      client.write(...BEGIN);
      client.write('SEND', { destination: newTopic(), transaction: 't', receipt: 'inside' });
      client.write('BEGIN', { transaction: 'other', receipt: 'later' });
      return (await client.read()).headers['receipt-id'];
    },
    expected: 'later',
    ours: 'inside',
  },
};

import { readToken } from './tokens.js';

const HEARTBEAT_MS = 20_000;
const RARE_HEARTBEAT_MS = 90_000;
const MISSED_HEARTBEAT_LIMIT = 2;
const REPLAY_LIMIT = 5;
const BAD_TOKEN = 4401;

/** The server's side of one socket. */
export class Session {
  user;
  zone;
  #socket;
  #store;
  #roster;
  #commands;
  #bug;
  #missedHeartbeats = 0;
  #lastTask = Promise.resolve();

  constructor(socket, { store, roster, commands, bug }) {
    this.#socket = socket;
    this.#store = store;
    this.#roster = roster;
    this.#commands = commands;
    this.#bug = bug;

    const heartbeatMs = bug === 'rare-heartbeat' ? RARE_HEARTBEAT_MS : HEARTBEAT_MS;
    const heartbeatTimer = setInterval(() => this.#sendHeartbeat(), heartbeatMs);
    socket.on('pong', () => {
      if (bug !== 'heartbeat-from-page-timer') this.#missedHeartbeats = 0;
    });
    socket.on('message', (data) => this.#enqueue(JSON.parse(data)));
    socket.on('error', () => socket.terminate());
    socket.on('close', () => {
      clearInterval(heartbeatTimer);
      roster.remove(this);
    });
  }

  send(message) {
    if (this.#isOpen()) this.#socket.send(JSON.stringify(message));
  }

  #isOpen() {
    return this.#socket.readyState === this.#socket.OPEN;
  }

  // The ping tells the server that the page is there. A page sees no pings, so it gets a message.
  #sendHeartbeat() {
    const isDead = this.#missedHeartbeats >= MISSED_HEARTBEAT_LIMIT;
    if (isDead && this.#bug !== 'keeps-dead-sessions') {
      this.#socket.terminate();
    } else if (this.#isOpen()) {
      this.#missedHeartbeats++;
      this.#socket.ping();
      this.send({ type: 'heartbeat' });
    }
  }

  #enqueue(message) {
    if (message.type === 'alive') this.#missedHeartbeats = 0;
    else if (this.#bug === 'handles-messages-concurrently') this.#handle(message);
    else this.#lastTask = this.#lastTask.then(() => this.#handle(message));
  }

  async #handle(message) {
    if (message.type === 'sign-in') await this.#signIn(message.token);
    else if (this.user && message.type === 'watch') await this.#watch(message);
    else if (this.user && message.type === 'command') await this.#runCommand(message);
  }

  async #signIn(token) {
    const name = readToken(token);
    if (!name) {
      this.#socket.close(BAD_TOKEN, 'The token has expired.');
      return;
    }
    const user = await this.#store.findUser(name);
    if (!this.#isOpen() && this.#bug !== 'registers-closed-socket') return;
    this.user = user.name;
    this.send({ type: 'welcome' });
    this.#roster.add(this);
  }

  async #watch({ watchId, zone, afterSeq, afterTime }) {
    if (this.#bug !== 'subscribes-after-replay') this.zone = zone;
    let events;
    if (afterSeq !== undefined) {
      events = await this.#store.readEvents(zone, (event) => event.seq > afterSeq);
    } else if (afterTime !== undefined) {
      events = await this.#store.readEvents(zone, (event) => event.at > afterTime);
    }
    this.zone = zone;

    if (events && events.length <= REPLAY_LIMIT) this.send({ type: 'replay', watchId, events });
    else this.send({ type: 'load-snapshot', watchId });
  }

  async #runCommand(command) {
    const status = await this.#commands.run({ ...command, user: this.user });
    this.send({ type: 'answer', id: command.id, status });
  }
}

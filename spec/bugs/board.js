// A message board: a client for a browser, and a script as its server. It is sound, but for the one bug
// that it is asked to have.
import { connections, serve } from 'ws-double';

const HOSTS = ['wss://a.example.test/board', 'wss://b.example.test/board'];
const [PING_EVERY, PONG_WITHIN, OPEN_WITHIN] = [20_000, 10_000, 10_000];
const DEAD = 4000;

export class BoardClient {
  posts = [];
  #has;
  #socket;
  #outbox = new Map();
  #seen = 0;
  #failures = 0;
  #hasOpened = false;
  #retry;
  #heartbeat;
  #deadline;
  #heardAt;
  #pingDue;

  constructor(bug) {
    this.#has = (name) => name === bug;
    window.addEventListener('online', this.#onOnline);
    window.addEventListener('offline', this.#onOffline);
    document.addEventListener('visibilitychange', this.#onVisibility);
    this.#connect();
  }

  post(id, text) {
    this.#outbox.set(id, text);
    if (this.#socket?.readyState === WebSocket.OPEN) this.#transmit(id);
  }

  stop() {
    if (!this.#has('an online listener that outlives stop()')) {
      window.removeEventListener('online', this.#onOnline);
    }
    window.removeEventListener('offline', this.#onOffline);
    document.removeEventListener('visibilitychange', this.#onVisibility);
    if (!this.#has('a retry that outlives stop()')) clearTimeout(this.#retry);
    if (this.#has('an interval that outlives stop()')) this.#heartbeat = undefined;
    this.#letGo(1000);
  }

  #connect() {
    const draw = Math.random() * HOSTS.length;
    const at = this.#has('a host chosen by rounding up') ? Math.ceil(draw) - 1 : Math.floor(draw);
    const socket = (this.#socket = new WebSocket(new URL(HOSTS[at])));
    socket.onopen = () => this.#opened();
    socket.onmessage = ({ data }) => this.#take(JSON.parse(data));
    socket.onclose = (event) => this.#closed(event);
    socket.onerror = () => {
      if (this.#has('a retry for the error and one for the close')) this.#retryLater();
    };
    this.#expectWithin(OPEN_WITHIN);
  }

  #opened() {
    clearTimeout(this.#deadline);
    [this.#failures, this.#heardAt, this.#pingDue] = [0, Date.now(), Date.now() + PING_EVERY];
    this.#heartbeat = setInterval(() => this.#beat(), PING_EVERY);
    if (!this.#hasOpened || !this.#has('no subscription after a reconnect')) {
      this.#send({
        type: 'subscribe',
        after: this.#has('a replay from the start') ? 0 : this.#seen,
      });
    }
    this.#hasOpened = true;
    for (const id of [...this.#outbox.keys()]) this.#transmit(id);
  }

  #transmit(id) {
    this.#send({ type: 'post', id, text: this.#outbox.get(id) });
    if (this.#has('a post forgotten once it is sent')) this.#outbox.delete(id);
  }

  #send(message) {
    this.#socket?.send(JSON.stringify(message));
  }

  #take({ type, id, number, text }) {
    clearTimeout(this.#deadline);
    this.#heardAt = Date.now();
    if (type === 'saved') this.#outbox.delete(id);
    if (type !== 'post') return;
    this.#seen = number;
    this.posts.push(text);
  }

  #beat() {
    const isLate = Date.now() - this.#heardAt > 2 * PING_EVERY + PONG_WITHIN;
    if (this.#has('a watchdog that takes throttled timers for a dead server') && isLate) {
      return this.#giveUp();
    }
    do {
      this.#send({ type: 'ping' });
      this.#pingDue += PING_EVERY;
    } while (
      this.#has('a ping for each beat that was slept through') &&
      this.#pingDue <= Date.now()
    );
    if (!this.#has('no watchdog') && this.#socket) this.#expectWithin(PONG_WITHIN);
  }

  #expectWithin(milliseconds) {
    clearTimeout(this.#deadline);
    this.#deadline = setTimeout(() => this.#giveUp(), milliseconds);
  }

  #giveUp() {
    const old = this.#socket;
    this.#letGo(DEAD);
    if (
      this.#has("a dead socket's late close that is taken for the new one's") &&
      old.readyState > 1
    ) {
      old.onclose = () => ((this.#socket = undefined), this.#retryLater());
    }
    this.#retryLater();
  }

  #closed({ code, wasClean }) {
    this.#letGo();
    if (this.#has('no retry after 1001') && code === 1001) return;
    if (this.#has('no retry after 1011') && code === 1011) return;
    if (this.#has('no retry after a clean close') && wasClean) return;
    if (this.#has('an outbox lost by a failed retry') && this.#failures === 1 && this.#hasOpened) {
      this.#outbox.clear();
    }
    if (this.#has('too few retries for an outage') && this.#failures >= 3) return;
    this.#retryLater();
  }

  #retryLater() {
    const longest = Math.min(1000 * 2 ** this.#failures++, 20_000);
    const delay = Math.floor(Math.random() * longest);
    if (this.#has('a retry that a very small jitter cancels') && !delay) return;
    this.#retry = setTimeout(() => this.#connect(), delay);
  }

  #letGo(code) {
    clearInterval(this.#heartbeat);
    clearTimeout(this.#deadline);
    if (!this.#socket) return;
    Object.assign(this.#socket, { onopen: null, onmessage: null, onerror: null, onclose: null });
    this.#socket.close(code);
    this.#socket = undefined;
  }

  #hurry() {
    if (this.#socket) return;
    if (!this.#has('online and the retry timer both connect')) clearTimeout(this.#retry);
    this.#connect();
  }

  #onOnline = () => this.#has('a pause at offline that online does not end') || this.#hurry();

  #onOffline = () => {
    if (this.#has('a pause at offline that online does not end')) this.#letGo(1000);
  };

  #onVisibility = () => {
    const isOpen = this.#socket?.readyState === WebSocket.OPEN;
    if (this.#has('a second socket when the tab changes') && !isOpen) this.#connect();
    else if (!document.hidden) this.#hurry();
  };
}

function serveBoard() {
  const [posts, subscribers] = [[], new Set()];
  const tell = (it, { number, text }) => it.emitJson({ type: 'post', number, text });
  function add(id, text) {
    if (posts.some((post) => post.id === id)) return;
    posts.push({ id, text, number: posts.length + 1 });
    for (const it of subscribers) if (!it.closeHandshake()) tell(it, posts.at(-1));
  }
  let pings = [];
  serve('/board', {
    message(data, connection) {
      const { type, id, text, after } = JSON.parse(data);
      if (type === 'subscribe') {
        subscribers.add(connection);
        for (const post of posts.slice(after)) tell(connection, post);
      } else if (type === 'post') {
        add(id, text);
        connection.emitJson({ type: 'saved', id });
      } else {
        pings = [...pings.filter((time) => time === Date.now()), Date.now()];
        check(pings.length < 5, 'The server was flooded with pings.');
        connection.emitJson({ type: 'pong' });
      }
    },
    close: (connection) => subscribers.delete(connection),
  });
  return { add };
}

export function check(holds, complaint) {
  if (!holds) throw new Error(complaint);
}

export const openSockets = () =>
  connections()
    .all()
    .filter(({ readyState }) => readyState === WebSocket.OPEN);

/** What a user expects. They name no fault. */
export const boardScenarios = {
  works: (bug) => async (network) => {
    const board = serveBoard();
    const client = new BoardClient(bug);
    client.post('1', 'first');
    await network.run(2000);
    client.post('2', 'second');
    await network.run(2000);
    await network.heal(120_000);
    board.add('3', 'third');
    await network.heal(1000);
    check(`${client.posts}` === 'first,second,third', `The client shows [${client.posts}].`);
    check(openSockets().length === 1, `${openSockets().length} sockets are open.`);
    for (const entries of connections()
      .all()
      .map((it) => it.transcript())) {
      const at = entries.findIndex(({ type, code }) => type === 'closing' && code === DEAD);
      const asked = entries.findLastIndex(({ data }, index) => index < at && /ping/.test(data));
      const isAnswered = entries.slice(asked + 1, at).some(({ type }) => type === 'received');
      check(at < 0 || !isAnswered, 'The client gave up a server that had answered.');
    }
  },
  stops: (bug) => async (network) => {
    serveBoard();
    const client = new BoardClient(bug);
    await network.runUpTo(2000);
    client.stop();
    await network.heal(120_000);
    check(openSockets().length === 0, 'A socket is open after stop().');
    check(network.timers().length === 0, 'A timer is pending after stop().');
  },
};

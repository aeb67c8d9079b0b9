import { Heartbeat } from './heartbeat.js';
import { TokenCache } from './token-cache.js';

const CONNECT_TIMEOUT_MS = 10_000;
const FIRST_RETRY_MS = 500;
const LONGEST_RETRY_MS = 10_000;
const RETRY_LIMIT = 5;
const GOING_AWAY = 1001;
const TOKEN_REFUSED = 4401;

/** One user's connection to the auction, which signs in and reconnects until `stop()`. */
export class Connection {
  /** One of `waiting`, `connecting`, `live` and `stopped`. */
  state = 'waiting';
  #url;
  #bug;
  #onMessage;
  #tokens;
  #heartbeat;
  #socket;
  #failures = 0;
  #retryTimer;
  #connectTimer;

  constructor({ host, user, bug, onMessage }) {
    this.#url = `ws://${host}/live`;
    this.#bug = bug;
    this.#onMessage = onMessage;
    this.#tokens = new TokenCache(`http://${host}/tokens/${user}`, bug);
    this.#heartbeat = new Heartbeat({
      ping: () => this.send({ type: 'ping' }),
      onSilence: () => this.#retryLater(),
      bug,
    });
  }

  get isOpen() {
    return this.#socket?.readyState === WebSocket.OPEN;
  }

  start() {
    window.addEventListener('online', this.#retryNow);
    document.addEventListener('visibilitychange', this.#retryNow);
    this.#connect();
  }

  stop() {
    this.state = 'stopped';
    window.removeEventListener('online', this.#retryNow);
    document.removeEventListener('visibilitychange', this.#retryNow);
    if (this.#bug !== 'signOutKeepsRetryTimer') clearTimeout(this.#retryTimer);
    if (
      this.#bug === 'signOutSkipsConnectingSocket' &&
      this.#socket?.readyState === WebSocket.CONNECTING
    ) {
      return;
    }
    this.#abandonSocket();
  }

  send(message) {
    if (this.isOpen) this.#socket.send(JSON.stringify(message));
  }

  #retryNow = () => {
    if (this.state !== 'waiting' || document.visibilityState === 'hidden') return;
    if (this.#bug !== 'wakingKeepsRetryTimer') clearTimeout(this.#retryTimer);
    this.#connect();
  };

  async #connect() {
    this.state = 'connecting';
    let token;
    try {
      token = await this.#tokens.get();
    } catch {
      if (this.state !== 'stopped' && this.#bug !== 'tokenFailureEndsRetries') this.#retryLater();
      return;
    }
    if (this.state !== 'stopped') this.#open(token);
  }

  #open(token) {
    const socket = new WebSocket(this.#url);
    this.#socket = socket;
    this.#connectTimer = setTimeout(() => this.#retryLater(), CONNECT_TIMEOUT_MS);
    socket.onopen = () => {
      if (this.#bug === 'welcomeHasNoTimeout') clearTimeout(this.#connectTimer);
      socket.send(JSON.stringify({ type: 'hello', token }));
    };
    socket.onmessage = (event) => this.#receive(JSON.parse(event.data));
    socket.onclose = (event) => this.#handleClose(event.code);
  }

  #receive(message) {
    if (message.type === 'welcome') {
      clearTimeout(this.#connectTimer);
      this.state = 'live';
      this.#failures = 0;
      this.#heartbeat.start();
    } else if (message.type === 'pong') {
      this.#heartbeat.notePong();
    }
    this.#onMessage(message);
  }

  #handleClose(code) {
    if (code === TOKEN_REFUSED) this.#tokens.noteRefusal();
    if (code === GOING_AWAY && this.#bug === 'goingAwayIsFinal') this.stop();
    else this.#retryLater();
  }

  #retryLater() {
    this.#abandonSocket();
    if (this.#failures >= RETRY_LIMIT && this.#bug === 'givesUpAfterFiveRetries') {
      this.stop();
      return;
    }
    this.state = 'waiting';
    const delayMs = Math.min(FIRST_RETRY_MS * 2 ** this.#failures, LONGEST_RETRY_MS);
    this.#failures += 1;
    this.#retryTimer = setTimeout(() => this.#connect(), delayMs);
  }

  // On a dead network the close event can take minutes, so nothing waits for it.
  #abandonSocket() {
    clearTimeout(this.#connectTimer);
    this.#heartbeat.stop();
    if (this.#socket === undefined) return;
    this.#socket.onopen = null;
    this.#socket.onmessage = null;
    this.#socket.onclose = null;
    this.#socket.close();
    this.#socket = undefined;
  }
}

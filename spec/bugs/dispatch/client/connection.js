import { Tokens } from './tokens.js';

const URL = 'ws://dispatch.test/live';
const HANDSHAKE_TIMEOUT_MS = 10_000;
const SILENCE_LIMIT_MS = 45_000;
const RARE_HEARTBEAT_SILENCE_LIMIT_MS = 200_000;
const PAGE_HEARTBEAT_MS = 15_000;
const FIRST_RETRY_MS = 500;
const LONGEST_RETRY_MS = 15_000;
const RETRY_LIMIT = 5;
const GOING_AWAY = 1001;
const BAD_TOKEN = 4401;

/**
 * Keeps one signed-in socket to the server. The listener's `onReady` is told how many retries
 * that took, `onMessage` gets each message, and `onDown` is called when a ready socket is lost.
 */
export class Connection {
  isReady = false;
  #bug;
  #listener;
  #tokens;
  #attempt;
  #retries = 0;
  #retryTimer;
  #deadlineTimer;
  #heartbeatTimer;

  constructor(user, bug, listener) {
    this.#bug = bug;
    this.#listener = listener;
    this.#tokens = new Tokens(user, bug);
  }

  start() {
    window.addEventListener('online', this.#retryNow);
    document.addEventListener('visibilitychange', this.#retryNow);
    this.#connect();
  }

  stop() {
    window.removeEventListener('online', this.#retryNow);
    document.removeEventListener('visibilitychange', this.#retryNow);
    if (this.#bug !== 'retry-outlives-sign-out') clearTimeout(this.#retryTimer);
    this.#abandon();
  }

  send(message) {
    const socket = this.#attempt?.socket;
    if (socket?.readyState === WebSocket.OPEN) socket.send(JSON.stringify(message));
  }

  /** Gives up the present socket, and tries again after a wait that grows. */
  reconnect() {
    this.#abandon();
    clearTimeout(this.#retryTimer);
    if (this.#bug === 'gives-up-retrying' && this.#retries >= RETRY_LIMIT) return;
    const waitMs = Math.min(FIRST_RETRY_MS * 2 ** this.#retries, LONGEST_RETRY_MS);
    this.#retries++;
    this.#retryTimer = setTimeout(() => this.#connect(), waitMs);
  }

  #retryNow = () => {
    const isWaiting = this.#retryTimer !== undefined;
    if (!isWaiting || document.visibilityState === 'hidden') return;
    if (this.#bug !== 'early-retry-keeps-timer') clearTimeout(this.#retryTimer);
    this.#connect();
  };

  async #connect() {
    const attempt = {};
    this.#attempt = attempt;
    this.#retryTimer = undefined;

    let token;
    try {
      token = await this.#tokens.get();
    } catch {
      if (this.#bug === 'token-failure-ends-retries') return;
      if (this.#attempt === attempt) this.reconnect();
      return;
    }
    if (this.#attempt !== attempt) return;

    const socket = new WebSocket(URL);
    attempt.socket = socket;
    if (this.#bug !== 'handshake-has-no-timeout') this.#expectMessageWithin(HANDSHAKE_TIMEOUT_MS);
    socket.onopen = () => socket.send(JSON.stringify({ type: 'sign-in', token }));
    socket.onmessage = (event) => this.#receive(JSON.parse(event.data));
    socket.onclose = (event) => this.#handleClose(event.code);
  }

  #receive(message) {
    if (this.#bug === 'trusts-open-socket') {
      clearTimeout(this.#deadlineTimer);
    } else if (this.#bug === 'rare-heartbeat') {
      this.#expectMessageWithin(RARE_HEARTBEAT_SILENCE_LIMIT_MS);
    } else {
      this.#expectMessageWithin(SILENCE_LIMIT_MS);
    }

    if (message.type === 'welcome') this.#becomeReady();
    else this.#listener.onMessage(message);
  }

  #becomeReady() {
    const retries = this.#retries;
    this.#retries = 0;
    this.isReady = true;
    if (this.#bug === 'heartbeat-from-page-timer') {
      this.#heartbeatTimer = setInterval(() => this.send({ type: 'alive' }), PAGE_HEARTBEAT_MS);
    }
    this.#listener.onReady(retries);
  }

  #handleClose(code) {
    if (code === BAD_TOKEN) this.#tokens.expire();
    if (code === GOING_AWAY && this.#bug === 'going-away-is-final') this.#abandon();
    else this.reconnect();
  }

  #expectMessageWithin(ms) {
    clearTimeout(this.#deadlineTimer);
    this.#deadlineTimer = setTimeout(() => this.reconnect(), ms);
  }

  // A dead socket can take minutes to fire `close`, so nothing waits for that event.
  #abandon() {
    clearTimeout(this.#deadlineTimer);
    clearInterval(this.#heartbeatTimer);
    const socket = this.#attempt?.socket;
    this.#attempt = undefined;
    if (socket) {
      socket.onopen = null;
      socket.onmessage = null;
      socket.onclose = null;
      socket.close();
    }
    if (this.isReady) {
      this.isReady = false;
      this.#listener.onDown();
    }
  }
}

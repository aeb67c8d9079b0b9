// A client that gives the server 10 seconds to answer its login, and then keeps a heartbeat.
import { serve } from 'ws-double';

export const LOGIN_TIMEOUT_MS = 10_000;
export const RETRY_MS = 3000;
export const HEARTBEAT_MS = 25_000;
const PONG_TIMEOUT_MS = 5000;
const REPLIES = { login: 'welcome', ping: 'pong' };

export class LoginClient {
  status = 'connecting';
  logins = 0;
  pongs = 0;
  #deadline;
  #heartbeat;

  constructor(url = 'wss://example.test/login') {
    this.url = url;
    this.#connect();
  }

  #connect() {
    const socket = new WebSocket(this.url);
    this.socket = socket;
    this.#expectReply(LOGIN_TIMEOUT_MS);
    socket.onopen = () => socket.send('login');
    socket.onmessage = ({ data }) => this.#hear(data);
    socket.onclose = () => {
      this.#stopTimers();
      this.status = 'offline';
      setTimeout(() => this.#connect(), RETRY_MS);
    };
  }

  #hear(data) {
    clearTimeout(this.#deadline);
    if (data === 'pong') {
      this.pongs++;
      return;
    }
    this.status = 'online';
    this.logins++;
    this.#heartbeat = setInterval(() => {
      this.socket.send('ping');
      this.#expectReply(PONG_TIMEOUT_MS);
    }, HEARTBEAT_MS);
  }

  #expectReply(milliseconds) {
    const giveUp = () => {
      this.#stopTimers();
      this.status = 'timed out';
      this.socket.onopen = this.socket.onmessage = this.socket.onclose = null;
    };
    this.#deadline = setTimeout(giveUp, milliseconds);
  }

  #stopTimers() {
    clearTimeout(this.#deadline);
    clearInterval(this.#heartbeat);
  }
}

export const replyTo = (data) => REPLIES[data];

export const serveLogin = () =>
  serve('/login', { message: (data, connection) => connection.emitMessage(replyTo(data)) });

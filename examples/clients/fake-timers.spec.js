import { advanceTime, advanceTimeAsync, install, serve, uninstall } from 'ws-double/jest';

// The code under test. It gives the server 10 seconds to answer.
function logIn() {
  const session = { status: 'waiting' };
  const timer = setTimeout(() => (session.status = 'timed out'), 10_000);
  const socket = new WebSocket('wss://example.test/login');
  socket.onopen = () => socket.send('login');
  socket.onmessage = () => {
    clearTimeout(timer);
    if (session.status === 'waiting') session.status = 'online';
  };
  return session;
}

beforeEach(() => {
  install();
  jest.useFakeTimers();
});
afterEach(() => {
  uninstall();
  jest.useRealTimers();
});

it('logs in before its time-out', async () => {
  serve('/login', { message: (data, connection) => connection.emitMessage('welcome') });
  const session = logIn();
  await advanceTimeAsync(20_000);
  expect(session.status).toBe('online');
});

it('gives up on a server that takes too long', async () => {
  serve('/login', {
    async message(data, connection) {
      await new Promise((resolve) => setTimeout(resolve, 15_000));
      connection.emitMessage('welcome');
    },
  });
  const session = logIn();
  await jest.advanceTimersByTimeAsync(20_000);
  expect(session.status).toBe('timed out');
});

it('needs no await if nothing uses a promise', () => {
  serve('/login', { message: (data, connection) => connection.emitMessage('welcome') });
  const session = logIn();
  advanceTime(20_000);
  expect(session.status).toBe('online');
});

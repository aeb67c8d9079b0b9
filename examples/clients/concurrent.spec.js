import { install, serve, uninstall } from 'ws-double/jest';

// The code under test. It resolves with the server's first message.
function readGreeting(url) {
  return new Promise((resolve) => {
    new WebSocket(url).onmessage = ({ data }) => resolve(data);
  });
}

beforeAll(() => install());
afterAll(() => uninstall());

test.concurrent('is greeted in English', async () => {
  const url = 'wss://english.example.test/chat';
  const server = serve(url, { open: (connection) => connection.emitMessage('Hello') });
  expect(await readGreeting(url)).toBe('Hello');
  expect(server.connections.count()).toBe(1);
});

test.concurrent('is greeted in French', async () => {
  const url = 'wss://french.example.test/chat';
  const server = serve(url, { open: (connection) => connection.emitMessage('Bonjour') });
  expect(await readGreeting(url)).toBe('Bonjour');
  expect(server.connections.count()).toBe(1);
});

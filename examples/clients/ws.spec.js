import IsomorphicWebSocket from 'isomorphic-ws';
import WebSocket from 'ws';
import { connections, install, uninstall } from 'ws-double/jest';

beforeEach(() => install());
afterEach(() => uninstall());

it('shows the headers of a ws client, and gives it Buffers', () => {
  const client = new WebSocket('wss://example.test/feed', { headers: { Authorization: 'Key 7' } });
  const onMessage = jest.fn();
  client.on('message', onMessage);

  const connection = connections().mostRecent();
  expect(connection.openHandshake().headers.Authorization).toBe('Key 7');
  connection.openHandshake().respond();
  connection.emitMessage('hello');
  expect(onMessage).toHaveBeenCalledWith(Buffer.from('hello'), false);
});

it('serves isomorphic-ws', () => {
  const client = new IsomorphicWebSocket('wss://example.test/feed');
  client.onmessage = ({ data }) => client.send(data.toUpperCase());
  connections().mostRecent().openHandshake().respond();
  connections().mostRecent().emitMessage('echo');
  expect(connections().mostRecent()).toHaveSent('ECHO');
});

import { flushServersAsync, install, uninstall } from 'ws-double';
import { serveRecording } from 'ws-double/traffic';

describe('a client of a recorded server', () => {
  beforeEach(() => install());
  afterEach(() => uninstall());

  it('gets the recorded answer', async () => {
    const server = serveRecording('examples/traffic/greeting.har');
    const messages = [];
    const socket = new WebSocket('wss://example.test/chat');
    socket.onopen = () => socket.send('hello');
    socket.onmessage = ({ data }) => messages.push(data);

    await flushServersAsync();
    expect(messages).toEqual(['Welcome']);
    expect(server.unplayed()).toEqual([]); // The client did all that the recording has.
  });
});

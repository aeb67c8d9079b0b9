import { flushServers, serve } from 'ws-double';
import { explore } from 'ws-double/explore';
import { rejectionOf, useFake } from './support/runner.js';
import { connect, URL } from './support/sockets.js';

const LOST = 'The connection was lost before it opened';

const causeOf = (socket) => socket.transcript().find(({ type }) => type === 'error').cause;

describe('a socket that never opened', () => {
  useFake();

  for (const end of ['drop', 'emitClose']) {
    it(`does not blame the application for ${end}()`, () => {
      const socket = connect();
      socket[end]();
      expect(causeOf(socket)).toBe(LOST);
    });
  }

  it('says so if the application has closed it', () => {
    serve(URL);
    const socket = connect();
    socket.close();
    flushServers();
    expect(causeOf(socket)).toBe('WebSocket was closed before the connection was established');
  });
});

describe('the fault offline', () => {
  it('does not blame the application for a socket that never opened', async () => {
    const scenario = async (network) => {
      serve(URL);
      const socket = connect();
      await network.run(1000);
      if (!socket.events.includes('open')) throw new Error('It never opened.');
    };
    const error = await rejectionOf(explore(scenario, { kinds: ['offline'] }));
    expect(error.message).toContain(`error    ${LOST}`);
  });
});

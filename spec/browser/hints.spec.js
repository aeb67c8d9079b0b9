import { connections } from 'ws-double';
import { rejectionOf, useFake } from '../support/runner.js';
import { connect } from '../support/sockets.js';

describe('a time-out in a browser', () => {
  useFake();

  it('names workers, and nothing of Node', async () => {
    connect().openHandshake().respond();
    const { message } = await rejectionOf(connections('/other').next({ timeout: 1 }));
    expect(message).toContain('opened in a Worker');
    expect(message).not.toMatch(/TCP|node/i);
  });
});

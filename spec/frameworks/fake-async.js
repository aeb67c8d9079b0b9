// advanceTime() on the clock of zone.js. examples/angular/karma.conf.js runs this file.
import { fakeAsync, tick } from '@angular/core/testing';
import { LoginClient, replyTo, serveLogin } from '../support/login-client.js';
import { rejectionOf, useFake } from '../support/runner.js';

const { advanceTime, advanceTimeAsync, connections, serve } = jasmine.ws();

async function causes() {
  const error = await rejectionOf(connections('/never').next({ timeout: 0 }));
  return error.message;
}

describe('advanceTime() in fakeAsync', () => {
  useFake();

  it('answers each heartbeat of an hour', fakeAsync(() => {
    serveLogin();
    const client = new LoginClient();
    const start = Date.now();
    advanceTime(3_600_000);
    expect(client.pongs).toBe(144);
    expect(Date.now() - start).toBe(3_600_000);
  }));

  it('runs the time-out if the server does not answer', fakeAsync(() => {
    serve('/login');
    const client = new LoginClient();
    advanceTime(10_000);
    expect(client.status).toBe('timed out');
  }));

  it('goes on with an async hook', fakeAsync(() => {
    serve('/login', {
      async message(data, connection) {
        await Promise.resolve();
        connection.emitMessage(replyTo(data));
      },
    });
    const client = new LoginClient();
    advanceTime(20_000);
    expect(client.status).toBe('online');
  }));

  it('is the remedy for a tick() that runs a timer past a waiting step', async () => {
    fakeAsync(() => {
      serveLogin();
      new LoginClient();
      tick(20_000);
    })();
    expect(await causes()).toMatch(/ran a timer of 10000 ms.* advanceTime\(\)/);
  });

  it('is the remedy for advanceTimeAsync()', async () => {
    let rejection;
    // The zone's own promises would never settle once fakeAsync has ended.
    fakeAsync(() => {
      const result = advanceTimeAsync(1);
      rejection = globalThis.Zone.root.run(() => rejectionOf(result));
    })();
    expect((await rejection).message).toContain('Call advanceTime() there');
  });
});

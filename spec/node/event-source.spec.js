import { once } from 'node:events';
import { createServer } from 'node:http';
import PackagedEventSource from 'eventsource';
// Node's global EventSource is this class.
import { EventSource } from 'undici';
import { connections, install, uninstall } from 'ws-double';
import { serveApp } from 'ws-double/app';
import { rejectionOf } from '../support/runner.js';

const serverThatSays = (text) =>
  createServer((request, response) =>
    response.writeHead(200, { 'Content-Type': 'text/event-stream' }).write(`data: ${text}\n\n`),
  );

describe('an EventSource', () => {
  let site, origin;
  beforeAll(async () => {
    site = serverThatSays('real');
    await once(site.listen(0, '127.0.0.1'), 'listening');
    origin = `http://127.0.0.1:${site.address().port}`;
  });
  afterAll(() => site.close().closeAllConnections());
  beforeEach(() => {
    install();
    serveApp(`${origin}/api`, serverThatSays('served'));
  });
  afterEach(() => uninstall());

  async function firstEvent(Class, path) {
    const source = new Class(origin + path);
    const { data } = await new Promise((resolve) => source.addEventListener('message', resolve));
    source.close();
    return data;
  }

  const timeOutMessage = async () =>
    (await rejectionOf(connections().next({ timeout: 1 }))).message;

  it("of Node's goes to the real site, and a failure says so for a served URL", async () => {
    expect(await firstEvent(EventSource, '/api/events')).toBe('real');
    expect(await timeOutMessage()).toMatch(
      /Possible cause: A request for \S+\/api\/events went to the real site.*EventSource/,
    );
  });

  it('is no possible cause for another URL', async () => {
    await firstEvent(EventSource, '/events');
    expect(await timeOutMessage()).not.toContain('EventSource');
  });

  it('from a package reaches the served app, and is no possible cause', async () => {
    expect(await firstEvent(PackagedEventSource, '/api/events')).toBe('served');
    expect(await timeOutMessage()).not.toContain('EventSource');
  });
});

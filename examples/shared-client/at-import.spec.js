import { connections, flushServersAsync, install, reset, serve, uninstall } from 'ws-double/jest';

describe('a client that connects at import, loaded afresh', () => {
  let server, news;
  beforeEach(() => {
    install();
    server = serve('/news'); // Before the client connects.
    jest.resetModules();
    news = require('./news.js');
  });
  afterEach(uninstall);

  it.each(['First', 'Second'])('gets the headline %s', async (headline) => {
    server.broadcast(headline);
    await flushServersAsync();
    expect(news.headlines).toEqual([headline]);
  });
});

describe('a client that connects at import, loaded once', () => {
  let server, news;
  beforeAll(() => {
    install();
    jest.resetModules();
    news = require('./news.js');
  });

  beforeEach(() => {
    reset();
    server = serve('/news');
    // A client that came back at once was too early for the server. Make it come again.
    for (const early of connections().all()) early.drop();
  });
  afterAll(uninstall);

  it.each(['First', 'Second'])('gets the headline %s', async (headline) => {
    await server.connections.next();
    server.broadcast(headline);
    await flushServersAsync();
    expect(news.headlines.at(-1)).toBe(headline);
  });
});

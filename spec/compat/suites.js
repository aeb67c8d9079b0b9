// What the originals document. Each suite runs on the original package and on ours.

const URL = 'ws://127.0.0.1:1234';
const next = (socket, type) => new Promise((resolve) => socket.addEventListener(type, resolve));

function connect(Socket = WebSocket, url = URL, protocols = undefined) {
  const socket = new Socket(url, protocols);
  const events = [];
  for (const type of ['open', 'message', 'error', 'close']) {
    socket.addEventListener(type, ({ data, code }) =>
      events.push(type === 'message' ? data : (code ?? type)),
    );
  }
  return Object.assign(socket, { events });
}

/** `differs(theirs, ours)` picks the value for a case that docs/guides/move-from-other-fakes.md lists. */
export function describeWs(WS, differs) {
  afterEach(() => WS.clean());

  it('shows the messages that are still to be consumed', async () => {
    const server = new WS(URL);
    const client = connect();
    await server.connected;
    for (const data of ['a', 'b']) client.send(data);
    await server.nextMessage;
    await new Promise((resolve) => setTimeout(resolve, 20));
    expect(server.messagesToConsume.pendingItems).toEqual(['b']);
    server.messagesToConsume.put('c');
    expect([await server.messagesToConsume.get(), await server.nextMessage]).toEqual(['b', 'c']);
  });

  it('waits for a client, and exchanges messages', async () => {
    const server = new WS(URL);
    const later = new Promise((resolve) => setTimeout(() => resolve(connect()), 10));
    await server.connected;
    const client = await later;
    client.send('hello');
    await expect(server).toReceiveMessage('hello');
    client.send('again');
    expect(await server.nextMessage).toBe('again');
    expect(server).toHaveReceivedMessages(['again']);
    expect(server).not.toHaveReceivedMessages(['other']);
    server.send('back');
    expect([server.messages, client.events]).toEqual([
      ['hello', 'again'],
      ['open', 'back'],
    ]);
  });

  it('speaks JSON', async () => {
    const server = new WS(URL, { jsonProtocol: true });
    const client = connect();
    await server.connected;
    client.send('{"a":1,"b":2}');
    await expect(server).toReceiveMessage(expect.objectContaining({ a: 1 }));
    server.send({ c: 3 });
    expect(client.events.at(-1)).toBe('{"c":3}');
  });

  it('fails a matcher for another message, for none, and for another subject', async () => {
    const server = new WS(URL);
    const client = connect();
    await server.connected;
    client.send('helo');
    await expect(expect(server).toReceiveMessage('hello')).rejects.toThrow('helo');
    await expect(expect(server).not.toReceiveMessage('a', { timeout: 5 })).rejects.toThrow(/5 ?ms/);
    expect(() => expect(server).toHaveReceivedMessages(['helo', 'x'])).toThrow('helo');
    expect(() => expect('boom').not.toHaveReceivedMessages([])).toThrow('WS');
  });

  it('has delivered its greetings when it is connected', async () => {
    const server = new WS(URL);
    server.on('connection', (socket) => ['a', 'b', 'c'].forEach((data) => socket.send(data)));
    const client = connect();
    await server.connected;
    expect(client.events).toEqual(['open', 'a', 'b', 'c']);
  });

  it('closes, hears of a close, and then refuses', async () => {
    const server = new WS(URL);
    const [first, second] = [connect(), connect()];
    await next(second, 'open');
    first.close(3000);
    await server.closed;
    server.close({ code: 4000, reason: 'bye', wasClean: false });
    expect([first.events, second.events]).toEqual([
      ['open', 3000],
      ['open', 4000],
    ]);
    const late = connect();
    await next(late, 'close');
    expect(late.events).toEqual(['error', differs(1000, 1006)]);
  });

  it('sends at once to a socket that is connecting', async () => {
    const server = new WS(URL);
    const client = connect();
    server.send('a');
    expect(client.events).toEqual(differs(['a'], ['open', 'a']));
    expect((await server.connected).target).toBe(client);
  });

  it('closes a socket that is connecting with no error, and announces no connection', async () => {
    const server = new WS(URL);
    let announced = false;
    server.on('connection', () => (announced = true));
    const client = connect();
    server.close({ code: 4000, reason: '', wasClean: true });
    expect(client.events).toEqual(differs([4000], ['open', 4000]));
    await new Promise((resolve) => setTimeout(resolve, 20));
    expect(announced).toBe(false);
  });

  it('sends nothing to a connecting socket that it refuses', () => {
    const server = new WS(URL, { verifyClient: () => false });
    const client = connect();
    server.send('a');
    server.close();
    expect(client.events).toEqual(differs(['a', 1000], ['error', 1006]));
  });

  it("closes one client from the server's end", async () => {
    const server = new WS(URL);
    let state;
    server.on('connection', (socket) => {
      socket.close({ code: 1003, reason: 'NOPE', wasClean: false });
      state = socket.readyState;
    });
    const closed = next(connect(), 'close');
    await server.closed;
    expect([state, await closed]).toMatchObject([
      2,
      { code: 1003, reason: 'NOPE', wasClean: false },
    ]);
  });

  it('fails its clients', async () => {
    const server = new WS(URL);
    const client = connect();
    await server.connected;
    server.error();
    await server.closed;
    expect(client.events).toEqual(['open', 'error', differs(1000, 1006)]);
  });

  it('verifies clients, and selects a subprotocol', async () => {
    new WS(`${URL}/no`, { verifyClient: () => false });
    new WS(`${URL}/none`, { selectProtocol: () => null });
    new WS(`${URL}/last`, { selectProtocol: (offered) => offered.at(-1) });
    const clients = ['no', 'none', 'nobody', 'last?a=1'].map((it) =>
      connect(WebSocket, `${URL}/${it}`, ['a', 'b']),
    );
    await next(clients[3], 'open');
    expect(clients.map(({ events }) => events[0])).toEqual(['error', 'error', 'error', 'open']);
    expect(clients[3].protocol).toBe('b');
  });

  it('refuses a second server on one URL', () => {
    new WS(URL);
    expect(() => new WS(URL)).toThrow('A mock server is already listening on this url');
    WS.instances.length = 1;
  });
}

export function describeMockSocket({ Server, WebSocket: MockSocket }, differs, runner) {
  let server;
  afterEach(() => server.stop());

  it('answers, and emits to all or to some', async () => {
    server = new Server(URL);
    server.on('connection', (socket) => socket.on('message', (data) => socket.send(`${data}!`)));
    const [first, second] = [connect(), connect()];
    await next(second, 'open');
    first.send('a');
    await next(first, 'message');
    server.emit('message', 7);
    server.emit('message', 'only', { websockets: server.clients().slice(1) });
    expect([first.events, second.events]).toEqual([
      ['open', 'a!', '7'],
      ['open', '7', 'only'],
    ]);
    expect(server.clients()[0].target).toBe(first);
  });

  it('follows a fake clock', () => {
    runner.useFakeTimers();
    server = new Server(URL);
    server.on('connection', (socket) => socket.on('message', (data) => socket.send(data)));
    const client = connect();
    runner.advanceTimersByTime(10);
    client.send('a');
    runner.advanceTimersByTime(10);
    runner.useRealTimers();
    expect(client.events).toEqual(['open', 'a']);
  });

  it('simulates an error', async () => {
    server = new Server(URL);
    const client = connect();
    await next(client, 'open');
    server.simulate('error');
    expect([client.readyState, ...client.events]).toEqual([
      3,
      'open',
      'error',
      ...differs([], [1006]),
    ]);
  });

  it('leaves the global alone if told to, and puts it back at stop()', async () => {
    const before = globalThis.WebSocket;
    new Server(URL).stop();
    server = new Server(URL, { mock: false });
    expect(globalThis.WebSocket).toBe(before);
    const client = connect(MockSocket);
    await next(client, 'open');
    expect(client).toBeInstanceOf(MockSocket);
  });

  it('dispatches an event to its own listeners', () => {
    server = new Server(URL);
    const heard = [];
    server.on('custom', (...args) => heard.push(args));
    const event = { type: 'custom' };
    const results = [[event], [event, 1, 2], [{ type: 'other' }]].map((args) =>
      server.dispatchEvent(...args),
    );
    expect([results, heard]).toEqual([
      [true, true, false],
      [[event], [1, 2]],
    ]);
  });

  it("exports the global class, which is each socket's own", async () => {
    server = new Server(URL);
    const client = connect();
    expect([globalThis.WebSocket, client.constructor, MockSocket.name]).toEqual([
      MockSocket,
      MockSocket,
      expect.stringMatching(/^WebSocket/),
    ]);
    expect(server.clients()[0]).toBeInstanceOf(MockSocket);
    await next(client, 'open');
  });

  it('lets a test set readyState, which then has no open event, and can send', async () => {
    server = new Server(URL);
    const [opened, closed] = [connect(), connect()];
    const heard = new Promise((resolve) => server.clients()[0].on('message', resolve));
    opened.readyState = 1;
    closed.readyState = 3;
    closed.close();
    const value = { not: 'text' };
    opened.send(value);
    expect(await heard).toBe(value);
    expect([opened.readyState, closed.readyState, opened.events, closed.events]).toEqual([
      1,
      3,
      [],
      [],
    ]);
    opened.close();
    await next(opened, 'close');
    expect(opened.readyState).toBe(3);
  });

  it('takes any subprotocol, shows it before open, and lets a test set its fields', async () => {
    server = new Server(URL);
    const clients = [['Bearer a b', 'c'], ''].map((it) => connect(MockSocket, URL, it));
    expect(clients.map(({ protocol }) => protocol)).toEqual(['Bearer a b', '']);
    await next(clients[1], 'open');
    expect(clients.map(({ readyState }) => readyState)).toEqual([1, 1]);
    clients[0].send('a');
    expect(clients[0].bufferedAmount).toBeFalsy();
    const fields = { url: 'a', protocol: 'b', bufferedAmount: 7 };
    expect(Object.assign(clients[0], fields)).toMatchObject(fields);
    server.clients()[1].user = 'a';
    expect(clients[1].user).toBe('a');
  });

  it('shows its listeners, and dispatches anything to them', async () => {
    server = new Server(URL);
    const [client, heard] = [new MockSocket(URL), []];
    const [first, second] = [(...args) => heard.push(args), (event) => heard.push(event.data)];
    client.onmessage = first;
    client.addEventListener('news', second);
    client.addEventListener('other', undefined);
    expect([client.listeners.message, client.listeners.news, client._onmessage]).toEqual([
      [first],
      [second],
      first,
    ]);
    const event = { type: 'message', data: 'a' };
    const results = [[event], [event, 1, 2], [{ type: 'other' }]].map((it) =>
      client.dispatchEvent(...it),
    );
    server.emit('news', 'b');
    expect([results, heard]).toEqual([
      [true, true, false],
      [[event], [1, 2], 'b'],
    ]);
    server.on('connection', first);
    expect(server.listeners.connection).toEqual([first]);
    await next(client, 'open');
  });

  it('throws plain errors', async () => {
    server = new Server(URL);
    const client = connect();
    expect(() => client.send('a')).toThrow(
      new Error("Failed to execute 'send' on 'WebSocket': Still in CONNECTING state"),
    );
    expect(() => client.close(1001)).toThrow(TypeError);
    expect(() => client.close(1000, 'a'.repeat(124))).toThrow(SyntaxError);
    expect(() => new MockSocket(URL, ['a', 'a'])).toThrow(SyntaxError);
    await next(client, 'open');
  });

  it('sends bytes', async () => {
    server = new Server(URL);
    const client = connect();
    await next(client, 'open');
    server.emit('message', new ArrayBuffer(1));
    expect(client.events[1].constructor.name).toBe(differs('ArrayBuffer', 'Blob'));
  });
}

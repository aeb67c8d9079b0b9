// The option codec with real encoders, and beside the servers that keep to the raw data.
import * as msgpack from '@msgpack/msgpack';
import protobuf from 'protobufjs';
import { io } from 'socket.io-client';
import { flushServers, flushServersAsync, install, serve, uninstall } from 'ws-double';
import { toHtml } from 'ws-double/panel';
import { serveSocketIo } from 'ws-double/socket.io';
import { serveRecording, toHar } from 'ws-double/traffic';
import { connect, open, URL } from '../support/sockets.js';

describe('a codec of MessagePack', () => {
  afterEach(() => uninstall());
  beforeEach(() => install({ codec: msgpack }));

  it('matches fields that JSON does not have', async () => {
    const socket = open();
    socket.send(msgpack.encode({ id: 1, at: new Date(1000), key: Uint8Array.of(1) }));
    socket.send(msgpack.encode({ id: 2, at: new Date(2000), key: Uint8Array.of(1) }));
    socket.send(msgpack.encode({ id: 3, at: new Date(2000), key: Uint8Array.of(2) }));
    const matching = { at: new Date(2000), key: Uint8Array.of(2) };
    expect((await socket.nextMessage({ matching })).id).toBe(3);
  });

  it("keeps a plain 'ping' usable, and matches an encoded one too", () => {
    const socket = open();
    socket.send('ping');
    socket.send(msgpack.encode('ping'));
    expect(socket.sentMessages()).toEqual(['ping', 'ping']);
    expect(socket).toHaveSentTimes(2, 'ping');
  });

  it('sends nothing to anyone when a broadcast cannot be encoded', () => {
    const server = serve(URL);
    const socket = connect();
    flushServers();
    expect(() => server.broadcast({ run() {} })).toThrowError(
      /broadcast\(\): the codec's encode threw/,
    );
    expect(socket.events).toEqual(['open']);
  });

  it('shows values in the diagram, with credentials masked', () => {
    const socket = open();
    socket.send(msgpack.encode({ user: 'alice', password: 'hunter2' }));
    socket.emitMessage({ unread: 4711 });
    const html = toHtml(socket);
    expect(html).toContain('alice');
    expect(html).toContain('4711');
    expect(html).not.toContain('hunter2');
  });

  it('leaves a protocol server its raw data', async () => {
    const server = serveSocketIo('https://example.test');
    const client = io('https://example.test', { transports: ['websocket'], reconnection: false });
    await flushServersAsync();
    expect(client.connected).toBeTrue();
    expect(server.connections.count()).toBe(1);
    client.close();
  });

  it('leaves a recording its raw data', () => {
    const recorded = open();
    recorded.emitMessage({ id: 1 });
    const [entry] = toHar().log.entries;
    expect(entry._webSocketMessages[0].data).toBe(
      Buffer.from(msgpack.encode({ id: 1 })).toString('base64'),
    );
  });

  it('refuses a rule for a server that decides its own replies', () => {
    open().emitMessage('hello');
    const server = serveRecording(toHar());
    expect(() => server.answer('ping', 'pong')).toThrowError(
      /works only on a server made by serve\(\)/,
    );
  });
});

describe('a codec of protobufjs', () => {
  afterEach(() => uninstall());
  const { root } = protobuf.parse(`
    syntax = "proto3";
    message Request { uint32 id = 1; string type = 2; }
    message Reply { uint32 id = 1; string result = 2; }
  `);
  const Request = root.lookupType('Request');
  const Reply = root.lookupType('Reply');
  const codec = {
    encode: (reply) => Reply.encode(reply).finish(),
    decode: (bytes) => Request.decode(bytes),
  };

  it('matches a field that has its default value, and so is not on the wire', async () => {
    install({ codec });
    const socket = open();
    socket.send(Request.encode({ id: 1, type: 'first' }).finish());
    socket.send(Request.encode({ type: 'second' }).finish());
    expect((await socket.nextMessage({ matching: { id: 0 } })).type).toBe('second');
  });

  it('shows a reply as a reply, even if a request has the same bytes', () => {
    install({ codec });
    const socket = open();
    socket.send(Request.encode({ id: 1, type: 'list' }).finish());
    socket.emitMessage({ id: 1, result: 'list' });
    const fail = () => throwUnless(socket).toBeClosed();
    expect(fail).toThrowError(/sent +\{"id":1,"type":"list"\}/);
    expect(fail).toThrowError(/received \{"id":1,"result":"list"\}/);
  });

  it('says what to do when a Type is given as the codec', () => {
    install({ codec: Reply });
    expect(() => open().emitMessage({ id: 1 })).toThrowError(/Type\.encode\(value\)\.finish\(\)/);
  });
});

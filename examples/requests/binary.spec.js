import * as msgpack from '@msgpack/msgpack';
import protobuf from 'protobufjs';
import { flushServers, install, serve, uninstall } from 'ws-double';

describe('binary messages', () => {
  let socket;
  let received;

  function connect() {
    socket = new WebSocket('wss://example.test/api');
    socket.binaryType = 'arraybuffer';
    received = [];
    socket.onmessage = ({ data }) => received.push(new Uint8Array(data));
    flushServers();
  }

  beforeEach(() => install());
  afterEach(() => uninstall());

  it('are values with MessagePack', () => {
    const server = serve('/api', { codec: msgpack });
    server.answer({ type: 'list' }, ({ id }) => ({ id, result: ['Buy milk'] }));
    connect();

    socket.send(msgpack.encode({ id: 1, type: 'list' }));
    flushServers();

    expect(socket).toHaveSent({ id: 1, type: 'list' });
    expect(msgpack.decode(received[0])).toEqual({ id: 1, result: ['Buy milk'] });
  });

  it('are values with Protocol Buffers', () => {
    const { root } = protobuf.parse(`
      syntax = "proto3";
      message Request { uint32 id = 1; string type = 2; }
      message Reply { uint32 id = 1; repeated string result = 2; }
    `);
    const Request = root.lookupType('Request');
    const Reply = root.lookupType('Reply');

    const codec = {
      encode: (reply) => Reply.encode(Reply.fromObject(reply)).finish(),
      decode: (bytes) => Request.toObject(Request.decode(bytes), { defaults: true }),
    };
    const server = serve('/api', { codec });
    server.answer({ type: 'list' }, ({ id }) => ({ id, result: ['Buy milk'] }));
    connect();

    socket.send(Request.encode({ id: 1, type: 'list' }).finish());
    flushServers();

    expect(socket).toHaveSent({ id: 1, type: 'list' });
    expect(Reply.decode(received[0]).result).toEqual(['Buy milk']);
  });
});

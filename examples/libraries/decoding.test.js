// Binary messages, matched by their content.
import { decode, encode } from '@msgpack/msgpack';
import protobuf from 'protobufjs';
import { connections, install, uninstall } from 'ws-double';

afterEach(() => uninstall());

function sendOnOpen(bytes) {
  const socket = new WebSocket('wss://example.test/orders');
  socket.onopen = () => socket.send(bytes);
  const connection = connections().mostRecent();
  connection.openHandshake().respond();
  return connection;
}

it('reads MessagePack', () => {
  install({ decode: (bytes) => decode(bytes) });
  const connection = sendOnOpen(encode({ item: 'tea', count: 2 }));
  expect(connection).toHaveSent({ item: 'tea', count: 2 });
  expect(() => expect(connection).toHaveSent({ item: 'tea', count: 3 })).toThrow(/count.*2/);
});

it('reads protobuf', () => {
  const schema = 'syntax = "proto3"; message Order { string item = 1; int32 count = 2; }';
  const Order = protobuf.parse(schema).root.lookupType('Order');
  install({ decode: (bytes) => Order.toObject(Order.decode(bytes)) });
  const connection = sendOnOpen(Order.encode({ item: 'tea', count: 2 }).finish());
  expect(connection).toHaveSent({ item: 'tea', count: 2 });
  expect(connection).not.toHaveSent({ item: 'milk', count: 2 });
});

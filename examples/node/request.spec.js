import { install, serve, uninstall } from 'ws-double';

/** Asks for one price, on a socket of its own. */
function fetchPrice(item) {
  const socket = new WebSocket('wss://example.test/shop');
  socket.onopen = () => socket.send(JSON.stringify({ type: 'price', item }));
  return new Promise((resolve) => {
    socket.onmessage = ({ data }) => resolve(JSON.parse(data).price);
  });
}

describe('a shop client', () => {
  beforeEach(() => install());
  afterEach(() => uninstall());

  it('asks for a price', async () => {
    const server = serve('/shop', { codec: 'json' });
    server.answer({ type: 'price' }, ({ item }) => ({ item, price: 42 }));

    expect(await fetchPrice('tea')).toBe(42); // Your code, which opens wss://example.test/shop.
    expect(server.connections.first()).toHaveSent({ type: 'price', item: 'tea' });
  });
});

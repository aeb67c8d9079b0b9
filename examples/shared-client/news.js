// It connects as it is imported, and again as soon as it is cut off.
export const headlines = [];

function connect() {
  const socket = new WebSocket('wss://example.test/news');
  socket.onmessage = ({ data }) => headlines.push(data);
  socket.onclose = connect;
}
connect();

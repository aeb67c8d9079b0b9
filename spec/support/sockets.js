export const URL = 'wss://example.test/chat';

/** A socket whose events are written to its `events`. */
export function connect(url = URL, protocols = undefined) {
  const socket = new WebSocket(url, protocols);
  const events = [];
  socket.onopen = () => events.push('open');
  socket.onerror = () => events.push('error');
  socket.onmessage = ({ data }) => events.push(data);
  socket.onclose = ({ code }) => events.push(`close ${code}`);
  return Object.assign(socket, { events });
}

/** The same, open, with no events so far. */
export function open(url, protocols) {
  const socket = connect(url, protocols);
  socket.openHandshake().respond();
  socket.events.length = 0;
  return socket;
}

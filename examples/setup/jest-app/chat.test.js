const { act, render, screen } = require('@testing-library/react');
const { createElement, useEffect, useState } = require('react');
const { Server } = require('socket.io');
const { io } = require('socket.io-client');
const { advanceTimeAsync, flushServersAsync, install, uninstall } = require('ws-double');
const { serveApp } = require('ws-double/app');

function startChat() {
  const sockets = new Server(3000).on('connection', (socket) => {
    socket.conn.on('upgrade', ({ name }) => sockets.emit('news', `Someone has joined by ${name}`));
  });
}

function News() {
  const [lines, setLines] = useState([]);
  useEffect(() => {
    const socket = io('https://example.test', { forceNew: true });
    socket.on('news', (line) => setLines((earlier) => [...earlier, line]));
    return () => socket.disconnect();
  }, []);
  return createElement('output', null, lines.join('; '));
}

beforeEach(() => {
  install();
  jest.spyOn(console, 'error');
});

afterEach(() => {
  uninstall();
  jest.useRealTimers();
  // React would warn here of an update outside act().
  expect(console.error).not.toHaveBeenCalled();
  jest.restoreAllMocks();
});

it('shows what the real Socket.IO server says', async () => {
  serveApp('https://example.test', startChat);
  render(createElement(News));
  await act(flushServersAsync);
  expect(screen.getByRole('status').textContent).toBe('Someone has joined by websocket');
});

it('stays connected through ten minutes of heartbeats, and comes back after a deploy', async () => {
  jest.useFakeTimers();
  const server = serveApp('https://example.test', startChat);
  render(createElement(News));
  await act(() => advanceTimeAsync(600_000));
  expect(screen.getByRole('status').textContent.split('; ')).toHaveLength(1);

  await act(() => server.deploy());
  await act(() => advanceTimeAsync(10_000));
  expect(screen.getByRole('status').textContent.split('; ')).toHaveLength(2);
});

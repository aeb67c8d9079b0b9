import { act, render, screen } from '@testing-library/react';
import { useEffect, useState } from 'react';
import { io } from 'socket.io-client';
import { flushServersAsync, install, uninstall } from 'ws-double/jest';
import { serveSocketIo } from 'ws-double/socket.io';

function Headline() {
  const [text, setText] = useState('None');
  useEffect(() => {
    const socket = io('https://example.test').on('news', setText);
    return () => socket.disconnect();
  }, []);
  return <h1>{text}</h1>;
}

beforeEach(() => {
  install();
  jest.spyOn(console, 'error');
});
afterEach(() => {
  uninstall();
  expect(console.error).not.toHaveBeenCalled();
});

it('shows the news', async () => {
  const server = serveSocketIo('https://example.test');
  render(<Headline />);
  await act(flushServersAsync);

  await act(async () => {
    server.emit('news', 'Extra');
    await flushServersAsync();
  });
  expect(screen.getByRole('heading').textContent).toBe('Extra');
});

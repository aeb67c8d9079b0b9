import { render, screen } from '@testing-library/react';
import WS from 'ws-double/jest-websocket-mock';
import { Ticker } from './ticker.jsx';

afterEach(() => WS.clean());

it('shows the price, inside act', async () => {
  const warnings = jest.spyOn(console, 'error');
  const server = new WS('wss://example.test/feed', { jsonProtocol: true });
  render(<Ticker url="wss://example.test/feed" />);
  await server.connected;
  server.send({ type: 'price', value: 42 });
  expect(screen.getByRole('status').textContent).toBe('Price: 42');
  expect(warnings).not.toHaveBeenCalled();
});

import { act, cleanup, renderHook } from '@testing-library/react';
import { advanceTimeAsync, connections, install, serve, uninstall } from 'ws-double/jest';
import { usePrice } from './use-price.js';

beforeEach(() => {
  install({ wrap: act });
  jest.useFakeTimers();
});
afterEach(() => {
  cleanup();
  uninstall();
  jest.useRealTimers();
});

it('has the price again three seconds after a drop', async () => {
  serve('/prices', { open: (connection) => connection.emitJson({ price: 42 }) });
  const { result } = renderHook(() => usePrice('wss://example.test/prices'));
  await act(() => advanceTimeAsync(0)); // The socket opens, and the price arrives.
  expect(result.current).toBe(42);

  connections().mostRecent().drop();
  expect(result.current).toBe(null);

  await act(() => advanceTimeAsync(3000));
  expect(result.current).toBe(42);
});

it('closes its socket when it unmounts, and does not come back', async () => {
  serve('/prices');
  const { unmount } = renderHook(() => usePrice('wss://example.test/prices'));
  await act(() => advanceTimeAsync(0));

  unmount();
  await advanceTimeAsync(60_000);
  expect(connections().count()).toBe(1);
  expect(connections().first()).toBeClosed();
});

// React's warning about act() goes to console.error.
beforeEach(() => {
  jest.spyOn(console, 'error');
});
afterEach(() => {
  expect(console.error).not.toHaveBeenCalled();
  jest.restoreAllMocks();
});

import { act, fireEvent, render, screen, waitFor } from '@testing-library/react';
import { StrictMode } from 'react';
import { connections, install, serve, uninstall } from 'ws-double/jest';
import { Ticker } from './ticker.jsx';

const renderTicker = () =>
  render(<Ticker url="wss://example.test/feed" />, { wrapper: StrictMode });
const status = () => screen.getByRole('status').textContent;

// React's act warning goes to console.error.
beforeEach(() => void jest.spyOn(console, 'error').mockImplementation(() => {}));
afterEach(() => jest.restoreAllMocks());

describe('with wrap: act', () => {
  beforeEach(() => install({ wrap: act }));
  afterEach(() => uninstall());

  it('shows the price', () => {
    render(<Ticker url="wss://example.test/feed" />, { wrapper: StrictMode });
    const connection = connections().mostRecent();
    connection.openHandshake().respond();
    connection.emitJson({ type: 'price', value: 42 });
    expect(screen.getByRole('status').textContent).toBe('Price: 42');
  });

  it('routes messages by their type, and goes offline', () => {
    renderTicker();
    const connection = connections().mostRecent();
    connection.openHandshake().respond();
    connection.emitJson({ type: 'alert', text: 'Halted' });
    connection.emitJson({ type: 'unknown' });
    expect([status(), screen.getByRole('listitem').textContent]).toEqual([
      'Price: none yet',
      'Halted',
    ]);
    connection.drop();
    expect(status()).toBe('Offline');
  });

  it("closes StrictMode's first socket, and the second when it unmounts", () => {
    const { unmount } = renderTicker();
    expect(connections().count()).toBe(2);
    expect(connections().first()).toBeClosing();
    connections().last().openHandshake().respond();
    unmount();
    expect(connections().last()).toBeClosing();
    expect(connections().last()).not.toHaveListeners();
  });

  it('works with a scripted server', async () => {
    serve('/feed', {
      message: (_, connection) => connection.emitJson({ type: 'price', value: 7 }),
    });
    renderTicker();
    await screen.findByText('Price: none yet');
    fireEvent.click(screen.getByRole('button'));
    await screen.findByText('Price: 7');
    expect(connections().last()).toHaveSentMessages([{ type: 'refresh' }]);
  });

  afterEach(() => expect(console.error).not.toHaveBeenCalled());
});

it('gets the act warning without the option', () => {
  install();
  renderTicker();
  connections().mostRecent().openHandshake().respond();
  uninstall();
  expect(console.error.mock.calls[0][0]).toMatch('not wrapped in act');
});

describe("under Jest's fake timers", () => {
  beforeEach(() => (jest.useFakeTimers(), install({ wrap: act })));
  afterEach(() => (uninstall(), jest.useRealTimers()));

  it('waitFor sees all of a burst', async () => {
    serve('/feed', {
      open(connection) {
        for (let at = 0; at < 200; at++) connection.emitJson({ type: 'alert', text: `${at}` });
      },
    });
    renderTicker();
    await waitFor(() => expect(screen.getByRole('list').children.length).toBe(200));
  });
});

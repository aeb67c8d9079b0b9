import { expect, waitFor } from 'storybook/test';
import { connections } from 'ws-double';
import { mountChat } from './chat-view.js';

let unmount;

export default {
  title: 'Chat',
  tags: ['autodocs'],
  args: { title: 'Chat' },
  // A framework does this for its components.
  beforeEach: () => () => unmount(),
  render({ title }) {
    unmount?.();
    const root = document.createElement('div');
    unmount = mountChat(root);
    root.querySelector('h1').textContent = title;
    return root;
  },
};

export const Welcome = {
  parameters: { server: { open: (connection) => connection.emitJson({ text: 'Welcome' }) } },
};

export const Busy = {
  parameters: { server: { open: (connection) => connection.emitJson({ text: 'Please wait' }) } },
};

export const Dropped = {
  async play({ canvas }) {
    await waitFor(() => expect(canvas.getByRole('status')).toHaveTextContent('online'));
    connections().mostRecent().drop();
    await waitFor(() => expect(canvas.getByRole('status')).toHaveTextContent('waiting'));
    await expect(connections().first().readyState).toBe(WebSocket.CLOSED);
  },
};

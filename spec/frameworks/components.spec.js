// Components that get a token, connect from their state, and retry through it. Each has a leaky twin.
import { createElement, useEffect, useState } from 'react';
import { createRoot } from 'react-dom/client';
import { createApp, onUnmounted, ref, watchEffect } from 'vue';
import { URL } from '../support/sockets.js';
import { expectTold } from '../support/verdicts.js';

function Feed({ isLeaky }) {
  const [token, setToken] = useState();
  const [attempt, setAttempt] = useState(0);
  useEffect(() => void Promise.resolve('token').then(setToken), []);
  useEffect(() => {
    if (!token) return undefined;
    const socket = new WebSocket(URL);
    const retry = isLeaky ? () => new WebSocket(URL) : () => setAttempt(attempt + 1);
    let timer;
    socket.onclose = () => (timer = setTimeout(retry, 1000));
    return () => {
      if (!isLeaky) clearTimeout(timer);
      Object.assign(socket, { onclose: null }).close();
    };
  }, [token, attempt, isLeaky]);
  return null;
}

const vueFeed = (isLeaky) => ({
  setup() {
    const attempt = ref(0);
    let socket, timer;
    Promise.resolve().then(() => attempt.value++);
    watchEffect(() => {
      if (!attempt.value) return;
      socket = new WebSocket(URL);
      const retry = isLeaky ? () => new WebSocket(URL) : () => attempt.value++;
      socket.onclose = () => (timer = setTimeout(retry, 1000));
    });
    onUnmounted(() => {
      if (!isLeaky) clearTimeout(timer);
      Object.assign(socket, { onclose: null }).close();
    });
    return () => null;
  },
});

describe('explore() tells a leaky component from a sound one', () => {
  it('in React', () => {
    return expectTold((isLeaky) => {
      const root = createRoot(document.createElement('div'));
      root.render(createElement(Feed, { isLeaky }));
      return () => root.unmount();
    });
  }, 60_000);

  it('in Vue', () => {
    return expectTold((isLeaky) => {
      const app = createApp(vueFeed(isLeaky));
      app.mount(document.createElement('div'));
      return () => app.unmount();
    });
  }, 60_000);
});

/** A case on an open socket. `say(name)` makes a listener that logs; `ring()` delivers a message. */
const onOpenSocket = (run) => async (context) => {
  const { socket, server } = await context.open();
  const say = (name) => () => context.log(name);
  const on = (listener, ...options) => socket.addEventListener('message', listener, ...options);
  const off = (listener, ...options) => socket.removeEventListener('message', listener, ...options);
  await run({ ...context, socket, say, on, off, ring: () => server.send('ring') });
};

const cases = {
  async 'a handler takes its place when set, keeps it when replaced, and loses it with null'({
    socket,
    say,
    on,
    ring,
  }) {
    on(say('before'));
    socket.onmessage = say('handler');
    on(say('after'));
    await ring();
    socket.onmessage = say('replacement');
    await ring();
    socket.onmessage = null;
    await ring();
    socket.onmessage = say('set again');
    await ring();
  },

  async 'a handler and a listener are separate, even if they are one function'({
    socket,
    say,
    on,
    off,
    ring,
  }) {
    const both = say('both');
    socket.onmessage = both;
    on(both);
    await ring();
    off(both);
    off(both);
    await ring();
  },

  async 'a handler that is no function is not called'({ socket, say, ring }) {
    socket.onmessage = { handleEvent: say('called') };
    await ring();
  },

  async 'a duplicate is ignored, unless its capture differs'({ say, on, off, ring }) {
    const listener = say('listener');
    for (const options of [undefined, false, { once: true }, true, { capture: true }]) {
      on(listener, options);
    }
    await ring();
    off(listener, { capture: true });
    await ring();
    off(listener, 0);
    await ring();
  },

  // In either order: Firefox runs capturing listeners first, and Chromium does not.
  async 'capturing and bubbling listeners both run'({ log, on, ring }) {
    const ran = [];
    on(() => ran.push('bubbling'));
    on(() => ran.push('capturing'), true);
    await ring();
    log(ran.sort());
  },

  async 'once removes the listener before it runs'({ log, on, ring }) {
    let left = 2;
    function listener() {
      log('once');
      if (--left > 0) on(listener, { once: true });
    }
    on(listener, { once: true });
    for (let count = 0; count < 3; count++) await ring();
  },

  async 'a signal removes its listener'({ realm, say, on, ring }) {
    const controller = new realm.AbortController();
    const { signal } = controller;
    on(say('until aborted'), { signal });
    await ring();
    controller.abort();
    on(say('already aborted'), { signal });
    await ring();
  },

  async 'a signal does not remove a listener that was added again without it'({
    realm,
    say,
    on,
    off,
    ring,
  }) {
    const controller = new realm.AbortController();
    const listener = say('listener');
    on(listener, { signal: controller.signal });
    off(listener);
    on(listener);
    controller.abort();
    await ring();
  },

  async 'handleEvent is looked up at each event'({ log, say, on, ring }) {
    const listener = {};
    on(listener);
    listener.handleEvent = function () {
      log(this === listener);
    };
    await ring();
    listener.handleEvent = say('replaced');
    await ring();
  },

  async 'each listener sees the socket as this and as the target'({ socket, log, on, ring }) {
    let kept;
    function listener(event) {
      kept = event;
      log(
        this === socket,
        event.target === socket,
        event.currentTarget === socket,
        arguments.length,
      );
      log(event.eventPhase, event.composedPath().length);
    }
    on(listener);
    socket.onmessage = listener;
    await ring();
    log(kept.target === socket, kept.currentTarget, kept.eventPhase);
  },

  async 'a listener added during an event waits for the next'({ socket, say, on, ring }) {
    on(
      () => {
        on(say('added'));
        socket.onmessage = say('handler');
      },
      { once: true },
    );
    on(say('last'));
    await ring();
    await ring();
  },

  async 'a listener removed during an event does not run'({ socket, say, on, off, ring }) {
    const doomed = say('doomed');
    on(() => {
      off(doomed);
      socket.onmessage = null;
    });
    on(doomed);
    socket.onmessage = doomed;
    on(say('last'));
    await ring();
  },

  async 'stopImmediatePropagation skips the rest, and stopPropagation does not'({
    socket,
    say,
    on,
    ring,
  }) {
    on((event) => event.stopPropagation());
    on(say('still runs'));
    on((event) => event.stopImmediatePropagation());
    socket.onmessage = say('handler');
    on(say('listener'));
    await ring();
  },

  'the application can dispatch events of its own'({ realm, socket, log, say }) {
    socket.addEventListener('custom', say('custom'));
    socket.onerror = say('handler');
    log(
      socket.dispatchEvent(new realm.Event('custom')),
      socket.dispatchEvent(new realm.Event('error')),
    );
    log(socket.readyState);
  },

  'a handler that returns false cancels, and a passive listener cannot'({ realm, socket, log }) {
    const dispatch = (type) => socket.dispatchEvent(new realm.Event(type, { cancelable: true }));
    socket.onopen = () => false;
    socket.addEventListener('returns', () => false);
    socket.addEventListener('active', (event) => event.preventDefault());
    socket.addEventListener('passive', (event) => event.preventDefault(), { passive: true });
    log(...['open', 'returns', 'active', 'passive'].map(dispatch));
  },

  'listener arguments are converted as Web IDL says'({
    realm,
    socket,
    log,
    attempt,
    say,
    on,
    off,
  }) {
    log(
      attempt(() => socket.addEventListener('message')),
      attempt(() => socket.removeEventListener('message')),
    );
    for (const listener of [null, undefined, 'x', 1]) {
      log(
        attempt(() => on(listener)),
        attempt(() => off(listener)),
      );
    }
    for (const options of [null, 'x', { signal: null }, { signal: {} }]) {
      log(attempt(() => on(() => {}, options)));
    }
    log(attempt(() => socket.addEventListener(Symbol(), null)));
    socket.addEventListener(7, say('seven'));
    socket.dispatchEvent(new realm.Event('7'));
  },
};

export const listeners = Object.fromEntries(
  Object.entries(cases).map(([name, run]) => [name, onOpenSocket(run)]),
);

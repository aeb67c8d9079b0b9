const REDUCERS = {
  price: (state, { value }) => ({ ...state, price: value }),
  alert: (state, { text }) => ({ ...state, alerts: [...state.alerts, text] }),
};

/** Routes messages by their `type`. It is connected while anyone listens. */
export function createFeedStore(url) {
  const listeners = new Set();
  let state = { online: false, price: undefined, alerts: [] };
  let socket;

  function update(next) {
    state = next;
    for (const listener of listeners) listener();
  }

  function connect() {
    socket = new WebSocket(url);
    socket.onopen = () => update({ ...state, online: true });
    socket.onclose = () => update({ ...state, online: false });
    socket.onmessage = ({ data }) => {
      const message = JSON.parse(data);
      if (Object.hasOwn(REDUCERS, message.type)) update(REDUCERS[message.type](state, message));
    };
  }

  function disconnect() {
    socket.onopen = socket.onclose = socket.onmessage = null;
    socket.close(1000);
  }

  return {
    getState: () => state,
    send: (message) => socket.send(JSON.stringify(message)),
    subscribe(listener) {
      if (listeners.add(listener).size === 1) connect();
      return () => listeners.delete(listener) && listeners.size === 0 && disconnect();
    },
  };
}

export const sent = (data, time = 0) => ({ type: 'send', time, opcode: 1, data });
export const received = (data, time = 0) => ({ type: 'receive', time, opcode: 1, data });

/** As Chrome writes a socket. */
export const entry = (url, messages, more) => ({
  startedDateTime: new Date(0).toISOString(),
  request: { url },
  response: { status: 101, headers: [] },
  _webSocketMessages: messages,
  ...more,
});

export const har = (...entries) => ({ log: { creator: { name: 'WebInspector' }, entries } });

// The same server actions, on a real connection and on a fake one. Each real one resolves when the
// client has seen its effect; each fake one is a single call.
const CONNECTING = 0;
const OPEN = 1;
const CLOSED = 3;

async function until(condition) {
  const deadline = Date.now() + 10_000;
  while (!condition()) {
    if (Date.now() > deadline) throw new Error(`Never came true: ${condition}`);
    await new Promise((resolve) => setTimeout(resolve));
  }
}

/** `progress` counts the messages that the client has been given. */
export function realServer(socket, progress) {
  const { host, searchParams } = new URL(socket.url);
  let accepted = false;
  let expected = 0;
  let commands = Promise.resolve();

  function command(action, ...args) {
    const body = JSON.stringify({ id: searchParams.get('id'), action, args });
    commands = commands.then(() =>
      fetch(`http://${host}/`, { method: 'POST', body, signal: AbortSignal.timeout(20_000) }),
    );
    return commands.then((response) => response.json());
  }

  async function ending(action, ...args) {
    await command(action, ...args);
    await until(() => socket.readyState === CLOSED);
  }

  return {
    command,
    async headers() {
      return command('headers');
    },
    async respond(status = 101, headers = {}) {
      accepted = status === 101;
      await command('respond', status, headers);
      await until(() => socket.readyState !== CONNECTING);
    },
    async send(...messages) {
      expected += messages.length;
      await command('send', messages);
      await until(() => progress.messages >= expected || socket.readyState !== OPEN);
    },
    close: (code, reason = '') => ending('close', code, reason),
    garble: () => ending('garble'),
    drop: () => ending('drop'),
    abandon: () => command('abandon'),
    answerClose: () =>
      accepted ? ending('answerClose') : until(() => socket.readyState === CLOSED),
    async received() {
      await until(() => socket.readyState !== OPEN || socket.bufferedAmount === 0);
      return (await command('received', socket.readyState === OPEN)).messages;
    },
    closeFrame: async () => (await command('received', false)).closeFrame,
  };
}

export function fakeServer(socket) {
  const unsent = [];
  return {
    headers: () =>
      Object.fromEntries(
        Object.entries(socket.openHandshake().headers).map(([name, it]) => [
          name.toLowerCase(),
          it,
        ]),
      ),
    respond: (status = 101, headers = {}) =>
      socket.openHandshake().respondWith({ status, headers }),
    send(...messages) {
      // What a listener asks for goes behind the rest of a burst, which a real server has sent by then.
      if (unsent.push(...messages) > messages.length) return;
      // By hand, a message after a close is refused as a mistake.
      while (unsent.length > 0 && !socket.closeHandshake()) {
        const data = unsent.shift();
        socket.emitMessage(typeof data === 'string' ? data : Uint8Array.from(data));
      }
    },
    close: (code, reason = '') => socket.emitClose(code, reason),
    garble: () => socket.emitError(),
    drop: () => socket.drop(),
    answerClose: () => socket.closeHandshake().respond(),
    received: () => Promise.all(socket.sentMessages().map(contentOf)),
    closeFrame: () => [socket.closeHandshake().code, socket.closeHandshake().reason],
  };
}

/** Text as it is, and bytes as an array. */
export async function contentOf(data) {
  if (typeof data === 'string') return data;
  if (ArrayBuffer.isView(data)) {
    return [...new Uint8Array(data.buffer, data.byteOffset, data.byteLength)];
  }
  if (!('size' in data)) return data.byteLength ? [...new Uint8Array(data)] : [];
  if (data.arrayBuffer) return contentOf(await data.arrayBuffer());
  const reader = new FileReader();
  reader.readAsArrayBuffer(data);
  await new Promise((resolve) => (reader.onloadend = resolve));
  return contentOf(reader.result);
}

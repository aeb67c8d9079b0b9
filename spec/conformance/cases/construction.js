export const construction = {
  'the constructor needs new and a URL'({ realm, url, log, attempt, create }) {
    log(attempt(() => create()));
    log(attempt(() => realm.WebSocket(url)));
    log(attempt(() => create(Symbol())));
  },

  'a URL that is unparsable, has another scheme or has a fragment is refused'({
    host,
    url,
    log,
    attempt,
    create,
  }) {
    const schemes = ['ftp', 'file', 'wsx'].map((scheme) => `${scheme}://${host}/`);
    const broken = [
      'ws://',
      'ws://[',
      'ws://127.0.0.1:99999/',
      'mailto:a@b.test',
      'about:blank',
      '#x',
    ];
    for (const each of [...schemes, ...broken, `${url}#`, `${url}#x`, `http://${host}/?q#`]) {
      log(
        each,
        attempt(() => create(each).url),
      );
    }
  },

  'url is normalised'({ host, url, log, create }) {
    const spellings = [
      `WS://${host}`,
      `http://${host}/a`,
      ` ws://${host}/a/../b `,
      `ws:${host}`,
      `ws:\\\\${host}\\a`,
    ];
    const tails = ['?', 'a b?c d', 'é?é', '%23?%23', '\ud800', 'a\0b?\0c', 'a\tb\n'].map(
      (it) => url + it,
    );
    for (const each of [...spellings, ...tails, `ws://user:secret@${host}/`]) log(create(each).url);
  },

  'https becomes wss'({ host, log, create }) {
    log(create(`https://${host}/a?b`).url);
  },

  'the URL is converted to a string once'({ url, log, create }) {
    log(create(new URL(url)).url);
    log(create({ toString: () => (log('converted'), url) }).url);
  },

  'an exception from a conversion passes through'({ url, log, attempt, create }) {
    const hostile = {
      toString: () => {
        throw new RangeError('mine');
      },
    };
    log(attempt(() => create(hostile)));
    log(attempt(() => create(url, [hostile])));
    log(attempt(() => create('ws://', hostile)));
  },

  'a subprotocol that is repeated, empty or no token is refused'({ url, log, attempt, create }) {
    const single = [
      '',
      ' ',
      'a b',
      'a,b',
      'a/b',
      'a=b',
      '"a"',
      'é',
      '\x7f',
      'a\n',
      '\0',
      {},
      Symbol(),
    ];
    for (const each of [
      ...single,
      [''],
      ['a', 'a'],
      ['a', 'b', 'a'],
      [{}],
      [Symbol()],
      { [Symbol.iterator]: 1 },
    ]) {
      log(attempt(() => create(url, each).readyState));
    }
  },

  'subprotocols that differ in case are distinct'({ url, log, attempt, create }) {
    log(attempt(() => create(url, ['echo', 'eCho']).readyState));
  },

  'a third argument is ignored'({ url, log, create }) {
    log(create(url, [], { headers: { a: 'b' } }).readyState);
  },

  'a new socket is connecting, with defaults'({ url, log, create }) {
    const it = create(url, 'chat');
    log(it.readyState, it.protocol, it.extensions, it.bufferedAmount, it.binaryType);
    log(it.onopen, it.onmessage, it.onerror, it.onclose);
  },

  async 'a subclass works, and the browser calls none of its overrides'({ realm, log, open }) {
    class Tagged extends realm.WebSocket {
      tag = '>';
      send(text) {
        super.send(this.tag + text);
      }
      dispatchEvent(event) {
        log('override called');
        return super.dispatchEvent(event);
      }
    }
    const { socket, server } = await open(undefined, Tagged);
    log(socket instanceof Tagged, socket instanceof realm.WebSocket, Tagged.OPEN);
    log((await open()).socket instanceof Tagged);
    socket.send('a');
    log(await server.received());
  },

  async 'a frozen socket works'({ log, connect }) {
    const { socket, server } = connect();
    Object.freeze(socket);
    socket.binaryType = 'arraybuffer';
    socket.onmessage = () => socket.send('reply');
    await server.respond();
    await server.send([1]);
    log(await server.received());
    await server.close(1000);
  },

  async 'own properties of the application change nothing'({ log, connect }) {
    const { socket, server } = connect();
    Object.defineProperty(socket, 'protocol', { value: 'mine' });
    socket.close = () => log('override called');
    await server.respond();
    await server.close(1000);
    log(socket.protocol, Object.keys(socket));
  },

  async 'a proxy works only if it unwraps the socket'({ log, attempt, open }) {
    const { socket, server } = await open();
    const bare = new Proxy(socket, {});
    log(
      attempt(() => bare.readyState),
      attempt(() => bare.send('a')),
    );
    const unwrapping = new Proxy(socket, { get: (it, key) => it[key].bind?.(it) ?? it[key] });
    unwrapping.send('b');
    log(unwrapping.readyState, await server.received());
  },
};

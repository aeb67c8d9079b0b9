import { connections } from 'ws-double';
import { thrownBy, useFake } from './support/runner.js';
import { connect } from './support/sockets.js';

describe('connections()', () => {
  useFake();

  it('is a live view, oldest first, closed ones included', () => {
    const view = connections('/a');
    expect([view.count(), view.first(), view.mostRecent(), view.at(0)]).toEqual([
      0,
      undefined,
      undefined,
      undefined,
    ]);
    const [first, other, last] = ['a', 'b', 'a'].map((path) =>
      connect(`ws://example.test/${path}`),
    );
    first.drop();
    view.all().length = 0;
    expect(view.count()).toBe(2);
    for (const found of [view.first(), view.at(0), view.all()[0]]) expect(found).toBe(first);
    for (const found of [view.last(), view.mostRecent(), view.at(-1)]) expect(found).toBe(last);
    expect(connections().at(1)).toBe(other);
  });

  const patterns = [
    [
      'ws://a.test',
      ['ws://A.test:80/', 'http://a.test?q'],
      ['wss://a.test', 'ws://a.test:81', 'ws://a.test/x', 'ws://axtest'],
    ],
    [
      'HTTPS://A.test:443/x/',
      ['wss://a.test/x', 'wss://a.test/x/?q'],
      ['wss://a.test/X', 'wss://a.test/x/y'],
    ],
    ['ws://a.test/x?k=1', ['ws://a.test/x?k=1'], ['ws://a.test/x', 'ws://a.test/x?k=12']],
    [
      '/chat',
      ['ws://a.test/chat', 'wss://b.test:1234/chat/?q'],
      ['ws://a.test/v1/chat', 'ws://chat'],
    ],
    ['/rooms/*?token=*', ['ws://a.test/rooms/1/2?token=x'], ['ws://a.test/rooms/1']],
    [
      'wss://*.a.test/*',
      ['wss://eu.a.test', 'wss://eu.a.test/x'],
      ['wss://a.test/x', 'wss://b.test/c.a.test/x'],
    ],
    [
      'ws://localhost:*/x',
      ['ws://localhost:3000/x'],
      ['ws://localhost:3000/y', 'ws://localhost:3000/y/x'],
    ],
    ['wss://a.test*', ['wss://a.test', 'wss://a.test/x/y'], ['wss://b.test']],
    ['*/x', ['ws://a.test/x', 'ws://a.test/y/x'], ['ws://a.test/y']],
    ['*', ['ws://a.test', 'wss://b.test/x?y'], []],
    ['/a+(b)$', ['ws://a.test/a+(b)$'], ['ws://a.test/aab']],
    ['/é x', ['ws://a.test/é x'], []],
    ['ws://[::1]:8080', ['ws://[0::1]:8080'], []],
    [/\/x$/g, ['ws://a.test/x', 'ws://b.test/x'], ['ws://a.test/y']],
    [(url) => url.searchParams.has('k'), ['ws://a.test?k'], ['ws://a.test']],
  ];
  for (const [pattern, matching, others] of patterns) {
    it(`matches by the pattern ${pattern}`, () => {
      const expected = matching.map((url) => connect(url).url);
      for (const url of others) connect(url);
      expect(
        connections(pattern)
          .all()
          .map(({ url }) => url),
      ).toEqual(expected);
    });
  }

  it('refuses a pattern that could match nothing', () => {
    for (const pattern of [
      '',
      ' ',
      null,
      7,
      {},
      'chat',
      'ftp://a.test',
      'ws://a.test/#x',
      'ws://[',
    ]) {
      expect(thrownBy(() => connections(pattern)).message).toMatch(
        /connections\(\): the URL pattern .*Give a URL/,
      );
    }
  });
});

import { expect as see } from '@playwright/test';
import { connections, install, serve, uninstall, withMock } from 'ws-double';
import { explore } from 'ws-double/explore';
import { toHtml } from 'ws-double/panel';
import { launchChromium } from '../support/chromium.js';
import { rejectionOf } from '../support/runner.js';
import { connect, open, URL } from '../support/sockets.js';

const LONG = 60_000;
const MARKUP = `<img src=x onerror="globalThis.hit=1"></pre>'&amp;`;

/** The diagram of one open socket, on which `act` has been done. */
function diagramOf(act, url = URL) {
  return withMock(() => {
    act(open(url));
    return toHtml(connections());
  });
}

describe('toHtml()', () => {
  it('refuses what is no connection', () => {
    expect(() => toHtml(new Error('Other'))).toThrowError(/toHtml\(\).*must be a connection/);
  });

  describe('keeps out of the whole file', () => {
    const JWT = 'eyJhbGciOiJIUzI1NiJ9.s3cret.s3cret';
    const messages = {
      'a token in a URL in JSON': '{"next":"https://example.test/?token=s3cret"}',
      'a token after an escaped ampersand': '{"next":"/?page=1\\u0026token=s3cret"}',
      'a token beyond the first line': `${'x'.repeat(500)} https://example.test/?token=s3cret`,
      'a password in JSON': '{"user":{"name":"a","password":"s3cret"}}',
      'a password with a quote in it': JSON.stringify({ password: 'a"s3cret' }),
      'a password in JSON inside JSON': JSON.stringify([JSON.stringify({ password: 'a"s3cret' })]),
      "a password in Socket.IO's packet": '42["login",{"password":"s3cret"}]',
      'a password that the length limit cuts': `{"password":"${'s3cret'.repeat(5000)}"}`,
      'a JSON Web Token under any name': JSON.stringify({ data: [JWT] }),
    };
    for (const [name, message] of Object.entries(messages)) {
      it(name, () => {
        const html = diagramOf((socket) => socket.send(message));
        expect(html).toContain('***');
        expect(html).not.toContain('s3cret');
      });
    }

    it('a password in bytes, also as hex', () => {
      const html = diagramOf((socket) => socket.send(Buffer.from('{"password":"zzzzzz"}')));
      expect(html).toContain('(21 bytes)');
      expect(html).not.toMatch(/zz|7a 7a/);
    });

    it('the bytes of a message in which the decoder has found a password', () => {
      install({ decode: () => ({ password: 'zzz' }) });
      try {
        open().send(Buffer.from('z'.repeat(20)));
        expect(toHtml()).not.toMatch(/zz|7a 7a/);
      } finally {
        uninstall();
      }
    });

    it("a JSON Web Token in a close reason, or in the URL's path", () => {
      const html = diagramOf((socket) => socket.emitClose(4001, `Bad: ${JWT}`), `${URL}/${JWT}`);
      expect(html).toContain('Bad: ***');
      expect(html).not.toContain('s3cret');
    });

    it("a password in a failure's message", async () => {
      const failure = await rejectionOf(
        explore(async () => {
          throw new Error('Got {"password":"s3cret"}');
        }),
      );
      expect(toHtml(failure)).not.toContain('s3cret');
    });
  });

  it('keeps the values beside a masked one', () => {
    const message = JSON.stringify([JSON.stringify({ password: 'a\\', name: 'kept' })]);
    expect(diagramOf((socket) => socket.send(message))).toContain('kept');
  });

  describe('of messages that come a second apart,', () => {
    beforeEach(() => jasmine.clock().install().mockDate());
    afterEach(() => jasmine.clock().uninstall());

    const diagramOfSeries = (count, messageAt) =>
      diagramOf((socket) => {
        for (let index = 0; index < count; index++) {
          jasmine.clock().tick(1000);
          socket.send(messageAt(index));
        }
      });

    it('folds those that are the same', () => {
      expect(diagramOfSeries(10, () => 'pay 10')).toContain('8 more like these');
      expect(diagramOfSeries(10, () => Uint8Array.of(1))).toContain('8 more like these');
    });

    it('folds none that differ, even if only in a number', () => {
      expect(diagramOfSeries(10, (index) => `pay ${index * 31}`)).not.toContain('more like these');
      expect(diagramOfSeries(10, (index) => Uint8Array.of(index))).not.toContain('more like these');
    });

    it('leaves out the middle of a very long fold', () => {
      expect(diagramOfSeries(5002, () => 'ping')).toContain('1000 lines are left out');
    });
  });

  for (const emoji of ['😀', '👨‍👩‍👧‍👦', '🇳🇱']) {
    it(`never cuts a long message inside ${emoji}`, () => {
      for (let offset = 0; offset < emoji.length; offset++) {
        const html = diagramOf((socket) => socket.send('a'.repeat(offset) + emoji.repeat(11_000)));
        const [, line, unfolded] = /<summary>(.*?)\.\.\. \(.*<pre>(.*)…<\/pre>/.exec(html);
        expect(line.replaceAll(emoji, '')).toBe('a'.repeat(offset));
        expect(unfolded.replaceAll(emoji, '')).toBe('a'.repeat(offset));
      }
    });
  }
});

describe("in Chromium, toHtml()'s page", () => {
  let browser, page, explored;
  // Before there is a browser, whose messages to this process would wait on the virtual clock.
  beforeAll(async () => {
    const scenario = async (network) => {
      serve(URL);
      const socket = connect();
      const timer = setInterval(() => socket.send('ping'), 1000);
      socket.onclose = () => {
        clearInterval(timer);
        setTimeout(connect, 7000);
      };
      await network.run(20_000);
      await network.runUpTo(10_000);
      throw new Error('Wrong.');
    };
    explored = await rejectionOf(explore(scenario, { schedule: 'drop:c1@20000ms#1' }));
  });
  beforeAll(async () => {
    browser = await launchChromium();
    page = await browser.newPage();
  }, LONG);
  afterAll(() => browser.close(), LONG);

  const itSlowly = (name, body) => it(name, body, LONG);

  itSlowly('keeps URLs, messages and reasons as text', async () => {
    const act = (socket) => {
      socket.send(MARKUP);
      socket.emitJson({ MARKUP });
      socket.emitClose(4000, MARKUP);
    };
    const html = diagramOf(act, `${URL}?a='"><b>&token=secret`);
    await page.setContent(html);
    expect(await page.locator('img, b, script').count()).toBe(0);
    expect(html).not.toContain('secret');
    await see(page.getByRole('listitem').filter({ hasText: MARKUP })).toHaveCount(2);
  });

  itSlowly("marks an exploration's faults, moments, gaps and heartbeats", async () => {
    await page.setContent(toHtml(explored));
    expect((await page.getByRole('listitem').allTextContents()).join('\n')).toMatch(
      /ping\n18 more like these[^]*20\.000 sdrop\n.*close 1006.*\n7 s later\n.*Connection 2[^]*runUpTo\(\) returned/,
    );
  });

  itSlowly('unfolds the lines that repeat', async () => {
    await page.setContent(toHtml(explored));
    const pings = page.getByText('ping', { exact: true }).locator('visible=true');
    expect(await pings.count()).toBe(2);
    await page.getByText('18 more like these').click();
    await see(pings).toHaveCount(20);
  });

  for (const width of [400, 900, 1280]) {
    itSlowly(`fits any number of connections into ${width} px`, async () => {
      await page.setViewportSize({ width, height: 720 });
      for (const count of [1, 2, 4, 6, 40]) {
        const html = withMock(() => {
          for (let made = 0; made < count; made++) {
            const socket = open(`${URL}/${'a'.repeat(300)}`);
            socket.emitMessage('b'.repeat(300));
            socket.emitError();
          }
          return toHtml();
        });
        await page.setContent(html);
        const pageWidth = await page.evaluate(() => document.documentElement.scrollWidth);
        expect(pageWidth).withContext(`${count} connections`).toBe(width);
      }
    });
  }
});

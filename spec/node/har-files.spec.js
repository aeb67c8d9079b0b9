import { execFileSync } from 'node:child_process';
import {
  mkdirSync,
  mkdtempSync,
  readFileSync,
  rmSync,
  symlinkSync,
  truncateSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { zipSync } from 'fflate';
import { io } from 'socket.io-client';
import { WebSocketServer } from 'ws';
import { flushServers, install, uninstall, withMock } from 'ws-double';
import { serveRecording } from 'ws-double/traffic';
import { contentOf } from '../conformance/servers.js';
import { launchChromium, serveFiles } from '../support/chromium.js';
import { entry, har, received, sent } from '../support/recordings.js';
import { thrownBy } from '../support/runner.js';
import { connect, URL } from '../support/sockets.js';

const SAMPLE = 'spec/traffic/version-1.har';
let folder;
beforeAll(() => (folder = mkdtempSync(join(tmpdir(), 'ws-double-har-'))));
afterAll(() => rmSync(folder, { recursive: true }));

function save(name, content) {
  writeFileSync(join(folder, name), content);
  return join(folder, name);
}

/** A refused socket, and then one that talks. */
function traceOf(source) {
  const events = withMock(() => {
    serveRecording(source, { origin: 'wss://example.test' });
    const sockets = [connect('wss://example.test/refused'), connect(URL, 'chat')];
    sockets[1].addEventListener('open', () =>
      ['é😀', Uint8Array.of(0, 255)].forEach((it) => sockets[1].send(it)),
    );
    flushServers();
    return sockets.flatMap((socket) => [
      socket.openHandshake().getResponse()?.status,
      socket.protocol,
      ...socket.events,
    ]);
  });
  return Promise.all(events.map((it) => (it instanceof Blob ? contentOf(it) : it)));
}
const TRACE = [403, '', 'error', 'close 1006', 101, 'chat', 'open', 'é😀', [0, 255]];
const refusalOf = (source) => withMock(() => thrownBy(() => serveRecording(source)).message);

describe('a file that toHar() wrote in version 1', () => {
  const text = readFileSync(SAMPLE, 'utf8');
  const FORMS = {
    'as it is': text,
    'with a BOM': `\ufeff${text}`,
    'with CRLF': text.replaceAll('\n', '\r\n'),
    'in UTF-16 LE': Buffer.from(`\ufeff${text}`, 'utf16le'),
    'in UTF-16 BE': Buffer.from(`\ufeff${text}`, 'utf16le').swap16(),
    'in UTF-16 with no BOM': Buffer.from(text, 'utf16le'),
  };
  for (const [name, content] of Object.entries(FORMS)) {
    it(`plays ${name}`, async () => {
      for (const source of [content, Buffer.from(content), save('form.har', content)]) {
        expect(await traceOf(source)).toEqual([...TRACE, 'close 4000']);
      }
    });
  }
});

describe("what Playwright's recordHar writes", () => {
  let browser, site;
  beforeAll(async () => {
    site = await serveFiles({ '/': '' });
    const verifyClient = ({ req }, answer) => answer(req.url !== '/refused', 403);
    new WebSocketServer({ server: site.server, verifyClient }).on('connection', (socket) =>
      socket.on('message', (data, binary) => socket.send(data, { binary })),
    );
    browser = await launchChromium();
  }, 60_000);
  afterAll(async () => (await browser.close(), site.stop()), 60_000);

  const WAYS = {
    'a.har': {},
    'minimal.har': { mode: 'minimal' },
    'side.har': { content: 'attach' },
    'a.zip': {},
    'omitted.har': { content: 'omit' },
  };
  for (const [name, options] of Object.entries(WAYS)) {
    it(`${options.content === 'omit' ? 'is refused in' : 'plays from'} ${name}`, async () => {
      const path = join(folder, name);
      const context = await browser.newContext({ recordHar: { path, ...options } });
      const page = await context.newPage();
      await page.goto(site.url);
      await page.evaluate(async () => {
        await new Promise(
          (resolve) => (new WebSocket(`ws://${location.host}/refused`).onclose = resolve),
        );
        const socket = new WebSocket(`ws://${location.host}/chat?token=1`, 'chat');
        socket.onopen = () => ['é😀', Uint8Array.of(0, 255)].forEach((it) => socket.send(it));
        socket.onmessage = ({ data }) => data instanceof Blob && socket.close();
        await new Promise((resolve) => (socket.onclose = resolve));
      });
      await context.close();
      if (options.content === 'omit') expect(refusalOf(path)).toContain("content: 'embed'");
      else expect(await traceOf(path)).toEqual(TRACE);
    }, 60_000);
  }
});

describe('a bad file', () => {
  const naming = (_file) =>
    JSON.stringify(har({ request: { url: URL }, response: { status: 101, content: { _file } } }));

  it('cannot reach outside its folder with a side file', () => {
    const secret = save('secret.jsonl', JSON.stringify(received('secret')));
    mkdirSync(join(folder, 'inner'));
    symlinkSync(secret, join(folder, 'inner/link.jsonl'));
    for (const name of ['../secret.jsonl', secret, 'link.jsonl']) {
      expect(refusalOf(save('inner/a.har', naming(name)))).toContain("outside the HAR's folder");
    }
    expect(refusalOf(naming('a.jsonl'))).toContain("Give the HAR's path");
  });

  it('is named for what it is', () => {
    const zip = zipSync({ 'har.har': readFileSync(SAMPLE) });
    expect(refusalOf(zip.subarray(0, -30))).toContain('cut short');
    expect(refusalOf(zipSync({ 'a.txt': zip }))).toContain('no .har file');
    expect(refusalOf(join(folder, 'none.har'))).toContain('no such file');
    expect(refusalOf(Buffer.from('{"é":1}', 'latin1'))).toContain('Save it as UTF-8');
  });

  it('is refused past the limit with little memory, even if it misstates its size', () => {
    const large = save('large.har', '');
    truncateSync(large, 2 ** 28 + 1);
    const bomb = Buffer.from(zipSync({ 'har.har': new Uint8Array(2 ** 28 + 1) }, { level: 1 }));
    const honest = save('honest.zip', bomb);
    bomb.writeUInt32LE(100, bomb.lastIndexOf('PK\x01\x02') + 24);
    const code = `
      import { install } from 'ws-double';
      import { serveRecording } from 'ws-double/traffic';
      install();
      for (const path of process.argv.slice(1)) try { serveRecording(path); } catch ({ message }) { console.log(message); }
      console.log(process.memoryUsage().rss < 200e6);`;
    const args = [
      '--max-old-space-size=64',
      '--input-type=module',
      '--eval',
      code,
      large,
      honest,
      save('lying.zip', bomb),
    ];
    expect(execFileSync(process.execPath, args, { encoding: 'utf8' })).toMatch(
      /256 MiB.*\n.*256 MiB.*\n.*misstates.*\ntrue/,
    );
  }, 120_000);
});

describe('a Socket.IO recording', () => {
  const ENGINE = 'wss://example.test/socket.io/?EIO=4&transport=websocket';

  it('plays for a real client if it has the whole session', () =>
    withMock(
      async () => {
        const hello =
          '0{"sid":"a","upgrades":[],"pingInterval":25000,"pingTimeout":20000,"maxPayload":1000000}';
        const messages = [
          received(hello),
          sent('40'),
          received('40{"sid":"b"}'),
          sent('420["ask",{"a":1,"b":2}]'),
          received('430[3]'),
          sent('41'),
        ];
        serveRecording(har(entry(ENGINE, messages)));
        const client = io('https://example.test', { transports: ['websocket'], forceNew: true });
        expect(await client.emitWithAck('ask', { b: 2, a: 1 })).toBe(3);
        client.disconnect();
      },
      { node: true },
    ));

  it('that begins at the upgrade fails the test of a client that polls, and only that', () => {
    const failures = spyOn(globalThis, 'fail');
    install();
    serveRecording(har(entry(ENGINE, [sent('2probe')]), entry(URL, [])));
    expect(failures).not.toHaveBeenCalled();
    io('https://example.test', { forceNew: true }).disconnect();
    uninstall();
    expect(failures.calls.argsFor(0)[0].message).toContain('begins at the upgrade');
  });
});

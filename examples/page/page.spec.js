/* global mws */
import { readFileSync } from 'node:fs';
import { buildSync } from 'esbuild';
import { getScript } from 'ws-double/page';
import { chatPageWith, useSite } from './site.js';

const HEAD = readFileSync(new URL('head.html', import.meta.url), 'utf8');
const bundle = (contents) =>
  buildSync({
    stdin: { contents, resolveDir: import.meta.dirname },
    bundle: true,
    ignoreAnnotations: true,
    write: false,
  }).outputFiles[0].text;
const STOMP_APPLICATION = `
  import { Client } from '@stomp/stompjs';
  const client = new Client({ brokerURL: 'wss://example.test/stomp' });
  client.onConnect = () => client.subscribe('/topic/news', ({ body }) => document.body.append(body));
  client.activate();`;

describe('the chat page', () => {
  const site = useSite({
    '/tag': chatPageWith(HEAD),
    '/inline': chatPageWith(
      `<script>${getScript()}</script>${HEAD.split('\n').slice(1).join('\n')}`,
    ),
    '/twice': chatPageWith(`${HEAD}<script>${getScript()}</script>`),
    '/runner': '<body><script src="/runner.js"></script>',
    '/runner.js': bundle("import './iframe-runner.js'; import './chat.cy.js';"),
    '/stomp-runner': '<body><script src="/stomp-runner.js"></script>',
    '/stomp-runner.js': bundle("import './iframe-runner.js'; import './stomp.cy.js';"),
    '/framed/stomp':
      '<script>parent.beforeFrameLoads(window)</script><body><script src="/stomp.js"></script>',
    '/stomp.js': bundle(STOMP_APPLICATION),
    '/framed/': chatPageWith('<script>parent.beforeFrameLoads(window)</script>'),
  });

  async function expectOnlyPresenceIsReal(frame) {
    await frame.locator('#presence', { hasText: '3' }).waitFor();
    expect(await frame.textContent('#status')).toBe('online');
    expect(await frame.textContent('#messages')).toBe('Welcome');
    expect(site.reached).toEqual(['/presence']);
  }

  it('is tested with addInitScript', async () => {
    const { page } = site;
    await page.addInitScript(`${getScript()}; mws.track('/chat');`);
    await page.goto('/');

    const chat = await page.evaluateHandle(() => mws.when('/chat'));
    await chat.evaluate((connection) => {
      connection.openHandshake().respond();
      connection.emitMessage('Welcome');
    });
    expect(await page.textContent('#messages')).toBe('Welcome');

    await page.fill('#text', 'hello');
    await page.click('button');
    expect(await chat.evaluate((connection) => connection.nextMessage())).toBe('hello');

    await expectOnlyPresenceIsReal(page);
  });

  for (const [path, way] of [
    ['/tag', 'a script tag'],
    ['/inline', 'the script inlined'],
    ['/twice', 'the script injected twice'],
  ]) {
    it(`is tested with ${way}`, async () => {
      await site.page.goto(path);
      await expectOnlyPresenceIsReal(site.page);
    });
  }

  it("has a protocol server in its parent's window", async () => {
    await site.page.goto('/stomp-runner');
    await site.page.evaluate(() => globalThis.finished);
    expect(await site.page.frames()[1].textContent('body')).toBe('Extra');
  });

  it('is tested in an iframe that its parent patches before it loads', async () => {
    await site.page.goto('/runner');
    await site.page.evaluate(() => globalThis.finished);
    await expectOnlyPresenceIsReal(site.page.frames()[1]);
    expect(await site.page.evaluate(() => String(WebSocket))).toContain(
      'WebSocket() { [native code] }',
    );
  });
});

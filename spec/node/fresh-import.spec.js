import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { flushServersAsync } from 'ws-double';
import { freshImport, serveApp } from 'ws-double/app';
import { explore } from 'ws-double/explore';
import { rejectionOf, useFake } from '../support/runner.js';

const ORIGIN = 'https://example.test';

const serverUsing = (count) =>
  `createServer((_, response) => response.end(String(${count}))).listen(3000);`;
const IMPORT_HTTP = "import { createServer } from 'node:http';";
const REQUIRE_HTTP = "const { createServer } = require('node:http');";

/** Each server counts its requests in another module. */
const FILES = {
  'package.json': '{ "name": "backend" }',
  'state/package.json': '{ "type": "module" }',
  'state/count.js': 'export const state = { count: 0 };',
  'count.cjs': 'exports.state = { count: 0 };',
  'node_modules/library/index.js': 'exports.state = { count: 0 };',
  'state/server.js': `${IMPORT_HTTP} import { state } from '../count.cjs'; ${serverUsing('++state.count')}`,
  'esm.mjs': `${IMPORT_HTTP} import { state } from './state/count.js'; ${serverUsing('++state.count')}`,
  'dynamic.mjs': `${IMPORT_HTTP} const { state } = await import('./state/count.js'); ${serverUsing('++state.count')}`,
  'commonjs.cjs': `${REQUIRE_HTTP} const { state } = require('./count.cjs'); ${serverUsing('++state.count')}`,
  'lazy.cjs': `${REQUIRE_HTTP} ${serverUsing("++require('./count.cjs').state.count")}`,
  'shared.mjs': `${IMPORT_HTTP} import { state } from 'library'; ${serverUsing('++state.count')}`,
  'slow.mjs': `${IMPORT_HTTP} await new Promise((go) => setTimeout(go, 60_000)); ${serverUsing('1')}`,
  'broken.mjs': "import './missing.js';",
};

const SERVERS = {
  'an ES module': 'esm.mjs',
  'an ES module that imports late': 'dynamic.mjs',
  'an ES module that imports CommonJS from outside its folder': 'state/server.js',
  CommonJS: 'commonjs.cjs',
  'CommonJS that requires late': 'lazy.cjs',
};

const count = async () => (await fetch(ORIGIN)).text();

describe('freshImport()', () => {
  let root;
  const start = (file) => () => freshImport(pathToFileURL(join(root, file)));

  beforeAll(() => {
    root = mkdtempSync(join(tmpdir(), 'fresh import '));
    for (const [name, text] of Object.entries(FILES)) {
      mkdirSync(dirname(join(root, name)), { recursive: true });
      writeFileSync(join(root, name), text);
    }
  });
  afterAll(() => rmSync(root, { recursive: true }));
  useFake();

  for (const [name, file] of Object.entries(SERVERS)) {
    it(`has a crash lose the state of ${name}`, async () => {
      const server = serveApp(ORIGIN, start(file));
      await count();
      expect(await count()).toBe('2');
      await server.restart();
      expect(await count()).toBe('1');
    });

    it(`gives each instance its own state of ${name}`, async () => {
      serveApp(ORIGIN, start(file), { instances: 2 });
      await count();
      expect(await count()).toBe('1');
      expect(await count()).toBe('2');
    });
  }

  it('loads another package only once', async () => {
    const server = serveApp(ORIGIN, start('shared.mjs'));
    await count();
    await server.restart();
    expect(await count()).toBe('2');
  });

  it("gives the module's exports, and leaves the test its own copy", async () => {
    const path = join(root, 'count.cjs');
    const require = createRequire(import.meta.url);
    const own = require(path);
    const { state } = await freshImport(path);
    expect(state).toEqual({ count: 0 });
    expect(state).not.toBe(own.state);
    expect(require(path)).toBe(own);
  });

  it('is waited for by flushServersAsync()', async () => {
    serveApp(ORIGIN, start('esm.mjs'));
    let answer;
    void count().then((text) => (answer = text));
    await flushServersAsync();
    expect(answer).toBe('1');
  });

  for (const [file, expected] of Object.entries({ 'dynamic.mjs': 0, 'slow.mjs': 60_000 })) {
    it(`takes no virtual time but what ${file} waits for itself`, async () => {
      const times = new Set();
      const scenario = async (network) => {
        const began = Date.now();
        serveApp(ORIGIN, start(file));
        void count().then(() => times.add(Date.now() - began));
        await network.run(120_000);
      };
      await explore(scenario, { faults: 0 });
      expect([...times]).toEqual([expected]);
    });
  }

  it("rejects with Node's error, and works again afterwards", async () => {
    expect((await rejectionOf(start('broken.mjs')())).code).toBe('ERR_MODULE_NOT_FOUND');
    expect((await start('state/count.js')()).state).toEqual({ count: 0 });
  });

  it('refuses a relative path, and a file that is missing', async () => {
    expect((await rejectionOf(freshImport('./server.js'))).message).toContain('import.meta.url');
    expect((await rejectionOf(start('missing.js')())).message).toContain('there is no file at');
  });
});

import { readdirSync, statSync } from 'node:fs';
import { buildSync } from 'esbuild';
import { installedExample, MANIFEST, pack, Project, ROOT, toolPath } from './project.js';

describe('the packed package', () => {
  it('is clean for publint', () => {
    expect(new Project().run(toolPath('publint'), '--strict', pack().tarball)).toContain(
      'All good',
    );
  });

  it('is clean for attw', () => {
    const entries = Object.keys(MANIFEST.exports).filter((entry) => !entry.includes('*'));
    const output = new Project().run(
      toolPath('attw'),
      pack().tarball,
      '--no-definitely-typed',
      '--entrypoints',
      ...entries,
    );
    expect(output).toContain('No problems found');
  });

  it('holds the build, and nothing else that a user does not need', () => {
    const others = pack().paths.filter((path) => !/^dist\/.*\.(c?js|d\.c?ts)$/.test(path));
    const entryFolders = Object.keys(MANIFEST.typesVersions['*']).map((it) => `${it}/package.json`);
    const pages = readdirSync('docs', { recursive: true })
      .map((name) => `docs/${name}`)
      .filter((path) => statSync(path).isFile());
    expect(pages).toContain('docs/troubleshooting.md');
    expect(others.sort()).toEqual(
      ['LICENSE', 'README.md', 'package.json', ...pages, ...entryFolders].sort(),
    );
  });

  it('brings no other package with it', () => {
    const project = new Project()
      .write('package.json', { devDependencies: {} })
      .install(pack().tarball);
    expect(readdirSync(`${project.folder}/node_modules`).filter((name) => name[0] !== '.')).toEqual(
      ['ws-double'],
    );
  });

  describe('in a bundle', () => {
    function bundle(contents) {
      const stdin = { contents, resolveDir: installedExample('jasmine').folder };
      const external = ['vitest', '@jest/globals', 'node:*', '*-parser'];
      return buildSync({
        stdin,
        external,
        bundle: true,
        format: 'esm',
        write: false,
        logLevel: 'error',
      }).outputFiles[0].text;
    }

    for (const entry of ['jasmine', 'jest', 'vitest', 'dist/ws-double.page.js']) {
      it(`keeps a bare import of ${entry}`, () => {
        expect(bundle(`import 'ws-double/${entry}';`)).toContain(
          entry.includes('page') ? 'ManualWebSocket' : 'toHaveSent',
        );
      });
    }

    it('costs nothing where it is not used', () => {
      const entries = [
        '',
        '/page',
        '/ws',
        '/socket.io',
        '/graphql',
        '/stomp',
        '/signalr',
        '/explore',
        '/traffic',
        '/app',
        '/panel',
      ];
      expect(bundle(entries.map((entry) => `import 'ws-double${entry}';`).join(''))).toBe('');
    });
  });
});

describe('the lock file', () => {
  it('names no registry', () => {
    expect(new Project(ROOT).read('package-lock.json')).not.toContain('"resolved"');
  });
});

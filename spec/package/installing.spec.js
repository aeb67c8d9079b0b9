import { pathToFileURL } from 'node:url';
import { runKarma } from './karma.js';
import { fromExample, installedExample, pack, ROOT, toolPath } from './project.js';

const CHAT = 'examples/chat/chat.spec.js';

describe("the manual's set-up and the chat example pass outside the checkout,", () => {
  it('under Jasmine', () => {
    const project = installedExample('jasmine').addSpec(CHAT, 'spec/chat.spec.js');
    expect(project.run('npm', 'test')).toContain('7 specs, 0 failures');
    expect(project.run('npm', 'test', '--', '--parallel=2')).toContain('7 specs, 0 failures');
  });

  it('under Karma', () => {
    const project = fromExample('karma')
      .install(pack().tarball)
      .copy('examples/chat', 'chat')
      .bundle('chat/chat.spec.js', 'spec/chat.spec.js');
    expect(runKarma(project)).toContain('Executed 7 of 7 SUCCESS');
  });

  for (const environment of ['node', 'jsdom']) {
    it(`under Jest's ${environment} environment`, () => {
      const project = installedExample('jest').addSpec(CHAT, 'chat.test.js');
      expect(project.run('npm', 'test', '--', `--env=${environment}`)).toContain(
        '7 passed, 7 total',
      );
    });
  }

  it('under Vitest', () => {
    const project = installedExample('vitest').copy('examples/chat', 'chat');
    expect(project.run('npm', 'test', '--', '--globals', 'ping', 'chat.spec')).toContain(
      '7 passed (7)',
    );
  });

  it('installed from the last commit by a git URL', () => {
    const project = fromExample('jasmine')
      .install(`git+${pathToFileURL(ROOT)}`)
      .addSpec(CHAT, 'spec/chat.spec.js');
    expect(project.run('npm', 'test')).toContain('7 specs, 0 failures');
  });

  it("in pnpm's strictest layout, where the package can resolve nothing else", () => {
    const project = fromExample('jest').addSpec(CHAT, 'chat.test.js');
    const jest = `link:${installedExample('jest').folder}/node_modules/jest`;
    project.write('package.json', { scripts: { test: 'jest' }, devDependencies: { jest } });
    project.run(
      toolPath('pnpm'),
      'add',
      '--save-dev',
      '--offline',
      '--config.hoist=false',
      '--config.update-notifier=false',
      '--store-dir=.store',
      pack().tarball,
    );
    expect(project.run('npm', 'test')).toContain('7 passed, 7 total');
  });
});

describe("mapping 'ws' to the stand-in, as the manual says,", () => {
  it('works under Jest', () => {
    expect(installedExample('jest-ws').run('npm', 'test')).toContain('1 passed, 1 total');
  });

  it('works under Vitest', () => {
    expect(installedExample('vitest-ws').run('npm', 'test')).toContain('1 passed (1)');
  });
});

describe("mapping mock-socket's family to the drop-in entries, with no file edited,", () => {
  const inPlace = (runner, ...names) =>
    names.reduce(
      (project, name) => project.copy(`examples/setup/drop-in/${name}`, `drop-in/${name}`),
      installedExample(runner),
    );

  it('works under Jest', () => {
    const project = inPlace('jest', 'jest.config.js', 'old.test.js');
    expect(project.run('npx', 'jest', '--config=drop-in/jest.config.js')).toContain(
      '1 passed, 1 total',
    );
    project.run('rm', '-r', 'drop-in');
  });

  it('works under Vitest', () => {
    const project = inPlace('vitest', 'vitest.config.mjs', 'old.spec.mjs');
    expect(project.run('npx', 'vitest', 'run', '--root=drop-in')).toContain('1 passed (1)');
    project.run('rm', '-r', 'drop-in');
  });
});

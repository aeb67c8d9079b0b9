import { spawnSync } from 'node:child_process';

const FIXTURE = 'spec/package/fixtures/throwing-hook.js';
const run = (...args) => spawnSync(process.execPath, args, { encoding: 'utf8' });

describe('under node:test', () => {
  it("the manual's test passes", () => {
    const { status, stdout } = run(
      '--test',
      '--test-reporter=tap',
      'examples/other-runners/node.test.js',
    );
    expect([status, stdout]).toEqual([0, jasmine.stringContaining('# pass 1')]);
  }, 60_000);

  it('a hook that throws fails its test', () => {
    const { stdout } = run('--test', '--test-reporter=tap', FIXTURE);
    expect(stdout).toMatch(/ ok 1 - is innocent.*not ok 2 - is guilty.*not valid JSON/s);
  }, 60_000);
});

describe('under Mocha', () => {
  it('a hook that throws fails its test', () => {
    const { passes, failures } = JSON.parse(
      run('node_modules/.bin/mocha', '--reporter=json', FIXTURE).stdout,
    );
    expect([passes[0].title, failures[0].title]).toEqual(['is innocent', 'is guilty']);
    expect(failures[0].err.message).toContain('not valid JSON');
  }, 60_000);
});

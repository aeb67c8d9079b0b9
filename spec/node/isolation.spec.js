// Nothing outlives a test. The tests that show it must time out or fail, so they run in child processes.
import { execFile } from 'node:child_process';
import { resolve } from 'node:path';

const FOLDER = 'spec/isolation';
const FILES = ['endings.js', 'random-endings.js'].map((name) => `${FOLDER}/${name}`);
const LIMIT_MS = 180_000;

function run(...args) {
  return new Promise((done) => {
    const options = { timeout: LIMIT_MS, maxBuffer: 2 ** 26 };
    execFile(process.execPath, args, options, (error, stdout, stderr) =>
      done({ wasKilled: Boolean(error?.killed), stdout, stderr }),
    );
  });
}

function runJest(config, ...flags) {
  const all = {
    rootDir: resolve('.'),
    roots: [FOLDER],
    setupFiles: ['ws-double/jest'],
    transform: { '\\.js$': './spec/support/jest-transform.cjs' },
    ...config,
  };
  const args = ['--runInBand', '--json', `--config=${JSON.stringify(all)}`, ...flags];
  return run('node_modules/jest/bin/jest.js', ...args);
}

const matching = (...files) => ({ testMatch: files.map((file) => `<rootDir>/${file}`) });

/** Reads the JSON of Jest, Vitest and our reporter for Jasmine, which have one form. */
function resultsOf({ stdout, stderr }) {
  const [json] = /\{"(numTotal|numFailed|testResults).*\}/.exec(stdout) ?? [];
  if (!json) throw new Error(`The runner printed no results.\n${stderr.slice(-2000)}`);
  return JSON.parse(json).testResults;
}

const testsOf = (output) => resultsOf(output).flatMap((file) => file.assertionResults);

const RUNNERS = {
  Jasmine: () =>
    run(
      'node_modules/jasmine/bin/jasmine.js',
      `--config=${FOLDER}/jasmine.json`,
      `--reporter=${resolve(FOLDER, 'jasmine-reporter.cjs')}`,
      ...FILES,
    ),
  Jest: () => runJest(matching(...FILES)),
  Vitest: () => run('node_modules/vitest/vitest.mjs', 'run', `--config=${FOLDER}/vitest.config.js`),
};

for (const [name, start] of Object.entries(RUNNERS)) {
  describe(`tests that end badly under ${name}`, () => {
    let output;
    beforeAll(async () => {
      output = await start();
    }, 2 * LIMIT_MS);

    it('let the runner exit', () => expect(output.wasKilled).toBe(false));

    it('all run', () => expect(testsOf(output).length).toBeGreaterThan(130));

    it('fail no other test', () => {
      const harmed = testsOf(output).filter(
        ({ title, status }) => !title.startsWith('fails') && status !== 'passed',
      );
      const [first] = harmed;
      expect(harmed.length).withContext(`${first?.fullName}: ${first?.failureMessages}`).toBe(0);
    });

    it('fail for their own reasons', () => {
      const REASONS = {
        'fails by its time limit': /timeout|timed out|STACK_TRACE_ERROR/i,
        'fails by throwing': /Thrown\./,
        'fails by an uncaught exception': /Uncaught\./,
      };
      for (const { title, fullName, failureMessages } of testsOf(output)) {
        if (!title.startsWith('fails')) continue;
        expect(failureMessages.join()).withContext(fullName).toMatch(REASONS[title]);
      }
    });

    it('leave no error outside the tests', () => {
      expect(output.stderr).not.toMatch(/Unhandled|Error outside/);
    });

    it('say how far a search has got', () => {
      expect(output.stdout + output.stderr).toMatch(
        /explore\(\): its test timed out, after \d+ run/,
      );
    });
  });
}

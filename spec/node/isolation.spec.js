// Nothing outlives a test. The tests that show it must time out or fail, so they run in child processes.
import { execFile } from 'node:child_process';
import { getEventListeners } from 'node:events';
import { resolve } from 'node:path';
import { explore } from 'ws-double/explore';
import { reconnecting } from '../isolation/world.js';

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

describe("Jest's set-up line", () => {
  it(
    'leaks nothing of an empty test file',
    async () => {
      const files = matching(`${FOLDER}/empty.js`, `${FOLDER}/empty-too.js`);
      const results = resultsOf(await runJest(files, '--detectLeaks'));
      expect(results.map(({ status }) => status)).toEqual(['passed', 'passed']);
    },
    LIMIT_MS,
  );

  describe('under --noStackTrace', () => {
    let output;
    beforeAll(async () => {
      const files = matching(`${FOLDER}/late-client.js`, `${FOLDER}/failing.js`);
      output = await runJest(files, '--noStackTrace');
    }, LIMIT_MS);

    it("keeps the whole of a failed test's report", () => {
      expect(output.stderr).toMatch(/this test's WebSockets\n.*chat \(OPEN\).*sent +'hello'/s);
      expect(output.stderr).not.toContain('node:internal');
    });

    it('causes no warning when a client outlives its file', () => {
      expect(testsOf(output).find(({ title }) => title === 'connects').status).toBe('passed');
      expect(output.stderr).not.toContain('JEST-01');
    });
  });
});

describe('in plain Node', () => {
  it(
    "a search under node:test ends with its test's signal",
    async () => {
      const { stdout } = await run('--test', '--test-reporter=tap', `${FOLDER}/with-signal.js`);
      expect(stdout).toMatch(/not ok 2 - times out in a search.*\nok 3 .*not ok 4 .*\nok 5 /s);
    },
    LIMIT_MS,
  );

  it("the fault offline leaves no listener on a window that is Node's EventTarget", async () => {
    const window = new EventTarget();
    globalThis.window = window;
    try {
      const scenario = (network) => {
        window.addEventListener('online', () => {}, true);
        return reconnecting(network);
      };
      await explore(scenario, { faults: 1, kinds: ['offline'] });
    } finally {
      delete globalThis.window;
    }
    expect(getEventListeners(window, 'error')).toEqual([]);
    expect(getEventListeners(window, 'online')).toEqual([]);
  });
});

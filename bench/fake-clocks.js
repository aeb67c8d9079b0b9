// The real milliseconds that an hour of a 25 second heartbeat takes, on each runner's own fake clock.
import { execFileSync } from 'node:child_process';

const FOLDER = 'bench/fake-clocks';
const ENVIRONMENTS = ['node', 'jsdom'];
const COLUMNS = {
  advanceTime: '`advanceTime()`',
  advanceTimeAsync: '`advanceTimeAsync()`',
  own: "The clock's own async way",
};

function jestCommand(testEnvironment) {
  const config = {
    testEnvironment,
    roots: [FOLDER],
    testMatch: ['**/runner.spec.js'],
    transform: { '\\.js$': './spec/support/jest-transform.cjs' },
  };
  return ['npx', 'jest', '--config', JSON.stringify(config)];
}

function vitestCommand(environment) {
  const config = `--config=${FOLDER}/vitest.config.js`;
  return ['npx', 'vitest', 'run', config, `--environment=${environment}`];
}

const COMMANDS = [
  ...ENVIRONMENTS.map(jestCommand),
  ...ENVIRONMENTS.map(vitestCommand),
  ['npx', 'jasmine', '--random=false', `${FOLDER}/jasmine.spec.js`],
  [process.execPath, `${FOLDER}/fake-async.js`],
];

export function measureFakeClocks() {
  const rows = {};
  for (const [program, ...args] of COMMANDS) {
    const output = execFileSync(program, args, { encoding: 'utf8', stdio: 'pipe' });
    const results = Array.from(output.matchAll(/^hour (.*)/gm), ([, json]) => JSON.parse(json));
    if (results.length === 0) throw new Error(`No figure came from ${args.join(' ')}:\n${output}`);
    for (const { clock, call, ms } of results) {
      rows[clock] ??= Object.fromEntries(Object.values(COLUMNS).map((title) => [title, 'none']));
      rows[clock][COLUMNS[call]] = ms;
    }
  }
  return rows;
}

// What each of Jest's test files pays, in milliseconds, with the packed package installed.
import { fromExample, pack } from '../spec/package/project.js';
import { mapValues, median } from './timing.js';

const FILES_EACH = 30;
const LOADS = {
  'ws-double/jest': 'ws-double/jest',
  'jest-websocket-mock': 'jest-websocket-mock',
  empty: null,
};

/** It times each file whole, from before its environment is made. */
const REPORTER = `module.exports = class {
  onTestFileStart() { this.start = performance.now(); }
  onTestFileResult({ path }, { console: logs }) {
    const time = logs ? Number(logs[0].message) : performance.now() - this.start;
    console.log('time', /(\\d)\\.test/.exec(path)[1], time);
  }
};`;

const SEQUENCER = `module.exports = class extends require('@jest/test-sequencer').default {
  sort(tests) { return tests.toSorted((a, b) => a.path.localeCompare(b.path)); }
};`;

export function measureJestLoad() {
  const project = fromExample('jest').install(pack().tarball, [
    'jest-websocket-mock',
    'jest-environment-jsdom',
  ]);
  project
    .write('reporter.js', REPORTER)
    .write('sequencer.js', SEQUENCER)
    .write('jest.config.js', 'module.exports = {};');
  for (let file = 0; file < FILES_EACH; file++) {
    Object.values(LOADS).forEach((name, kind) => {
      const load = `const start = performance.now(); require('${name}'); console.log(performance.now() - start);`;
      project.write(
        `load-${file}-${kind}.test.js`,
        `${name ? load : ''} it('is empty', () => {});`,
      );
    });
  }

  return mapValues({ node: 'node', jsdom: 'jsdom' }, (environment) => {
    const flags = ['--runInBand', '--reporters=./reporter.js', '--testSequencer=./sequencer.js'];
    const lines = [
      ...project
        .run('npx', 'jest', 'load-', `--env=${environment}`, ...flags)
        .matchAll(/^time (\d) (.*)/gm),
    ];
    return mapValues(LOADS, (_, name) => {
      const kind = String(Object.keys(LOADS).indexOf(name));
      return median(lines.filter((line) => line[1] === kind).map((line) => Number(line[2])));
    });
  });
}

import { onLoopback } from './karma.js';
import { fromExample, installedExample, pack } from './project.js';

const fixture = (name) => `spec/package/fixtures/${name}.js`;

/** Each takes a name in ./fixtures, and prints its results as Jest's `--json` does. */
export const RUNNERS = {
  Jasmine: (name) =>
    installedExample('jasmine')
      .addSpec(fixture(name), `${name}.js`)
      .copy('spec/package/fixtures/jasmine-reporter.cjs', 'reporter.cjs')
      .attempt('npx', 'jasmine', '--random=false', '--reporter=./reporter.cjs', `${name}.js`),
  Karma(name) {
    const project = fromExample('karma')
      .install(pack().tarball)
      .copy(fixture(name), `${name}.js`)
      .copy('spec/package/fixtures/karma-reporter.cjs', 'reporter.cjs')
      .bundle(`${name}.js`, `${name}.test.js`);
    return onLoopback(project, {
      files: ['node_modules/ws-double/dist/ws-double.jasmine.js', `${name}.test.js`],
      plugins: ['karma-*', `${project.folder}/reporter.cjs`],
      reporters: ['json'],
      logLevel: 'OFF',
      client: { jasmine: { random: false } },
    }).attempt('npx', 'karma', 'start', '--single-run');
  },
  ...Object.fromEntries(
    ['node', 'jsdom'].map((environment) => [
      `Jest's ${environment} environment`,
      (name) =>
        installedExample('jest')
          .addSpec(fixture(name), `${name}.js`)
          .attempt(
            'npx',
            'jest',
            '--json',
            '--detectOpenHandles',
            `--env=${environment}`,
            `--testMatch=**/${name}.js`,
          ),
    ]),
  ),
  Vitest: (name, ...flags) =>
    installedExample('vitest')
      .copy(fixture(name), `${name}.test.js`)
      .attempt('npx', 'vitest', 'run', '--globals', '--reporter=json', ...flags, name),
};

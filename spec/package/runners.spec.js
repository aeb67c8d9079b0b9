import { installedExample, Project, ROOT } from './project.js';
import { RUNNERS } from './runners.js';

const [, README_FAILURE] = /```text\n(Expected the connection.*?)\n```/s.exec(
  new Project(ROOT).read('README.md'),
);

for (const [name, run] of Object.entries(RUNNERS)) {
  describe(`under ${name}`, () => {
    let output;
    let results;
    const failureOf = (title) =>
      results.find((each) => each.title === `fails: ${title}`).failureMessages.join('\n');

    beforeAll(() => {
      const finished = run('outcomes');
      output = finished.output;
      results = JSON.parse(finished.stdout).testResults[0].assertionResults;
    }, 600_000);

    it('the guilty tests fail, and no others', () => {
      expect(results).toHaveSize(8);
      for (const { title, status } of results) {
        expect(status)
          .withContext(title)
          .toBe(title.startsWith('fails') ? 'failed' : 'passed');
      }
      expect(output).not.toMatch(/open handle|unhandled/i);
    });

    it('a failed matcher reads as in the README', () => {
      expect(failureOf('a matcher')).toContain(README_FAILURE);
    });

    it('an error from a later task keeps its message', () => {
      expect(failureOf('a hook that throws')).toContain('not valid JSON');
      expect(failureOf('a hook that rejects')).toContain('rejected in the hook');
      expect(failureOf('a listener that throws in a scripted step')).toContain('in the listener');
      expect(failureOf('a malformed frame')).toContain('no frame');
    });

    it("a time-out has what happened instead, and the caller's line", () => {
      expect(failureOf('a wait that times out')).toMatch(
        /example\.test\/chat \(CONNECTING\).*Object\.next [^\n]*\n[^\n]*outcomes(\.test)?\.js/s,
      );
    });
  });
}

describe("Jest's other ways to load the matchers:", () => {
  const TEST = `
    const { expect, it, jest: { resetModules } } = require('@jest/globals');
    it('works', () => {
      require('ws-double').install();
      resetModules();
      const socket = new WebSocket('wss://example.test/');
      expect(require('ws-double').connections().first()).toBe(socket);
      expect(socket).toBeConnecting();
      require('ws-double').uninstall();
    });`;
  const WAYS = {
    setupFilesAfterEnv: [{ setupFilesAfterEnv: ['ws-double/jest'] }, ''],
    'an import': [{}, "require('ws-double/jest');"],
    'setupFiles with injectGlobals: false': [
      { setupFiles: ['ws-double/jest'], injectGlobals: false },
      '',
    ],
    'an import with injectGlobals: false': [{ injectGlobals: false }, "require('ws-double/jest');"],
  };

  for (const [way, [config, firstLine]] of Object.entries(WAYS)) {
    it(`${way}, and resetModules()`, () => {
      const project = installedExample('jest').write('way.js', firstLine + TEST);
      const settings = JSON.stringify({ ...config, testMatch: ['**/way.js'] });
      expect(project.run('npx', 'jest', '--config', settings)).toContain('1 passed, 1 total');
    });
  }
});

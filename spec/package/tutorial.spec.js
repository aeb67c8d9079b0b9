// Follows docs/learn/tutorial.md with the packed package: its samples, in order, as its text says.
import { stripVTControlCharacters } from 'node:util';
import { pack, Project, ROOT } from './project.js';

const page = new Project(ROOT).read('docs/learn/tutorial.md');
const blocksOf = (language) =>
  Array.from(
    page.matchAll(RegExp(`^\`\`\`${language}\n(.*?)\n\`\`\`$`, 'gms')),
    ([, code]) => code,
  );
const unindent = (text) => stripVTControlCharacters(text).replace(/^ +| +$/gm, '');

describe('the tutorial', () => {
  it('passes and fails where it says, and prints what it shows', () => {
    const [config, client, first, refusal, reconnect, search, fix, ...more] = blocksOf('js');
    const [unanswered, story] = blocksOf('text');
    expect(more).toEqual([]);
    const project = new Project()
      .copy('examples/setup/jest/package.json', 'package.json')
      .install(pack().tarball)
      .write('jest.config.js', config)
      .write('chat.js', client);
    const run = (...tests) =>
      unindent(project.write('chat.test.js', tests.join('\n\n')).attempt('npx', 'jest').output);

    expect(run(first.replace(/^.*respond\(\)/m, '//$&'))).toContain(unindent(unanswered));
    const buggy = run(first, refusal, reconnect, search);
    expect(buggy).toContain('1 failed, 3 passed, 4 total');
    expect(buggy).toContain(unindent(story));

    project.write('chat.js', client.replace('leave() {', `$&\n${fix}`));
    expect(run(first, refusal, reconnect, search)).toContain('4 passed, 4 total');
  }, 600_000);
});

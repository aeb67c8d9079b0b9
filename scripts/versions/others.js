// Old runners, other runtimes, and the client libraries that are too heavy for `npm test`.
import { fromExample, Project } from '../../spec/package/project.js';

const add = (project, ...packages) => project.addFromRegistry(...packages);

const oldJasmine = (version) =>
  add(fromExample('jasmine'), `jasmine@${version}`)
    .write(
      'spec/failing.js',
      `it('fails', () => jasmine.ws().withMock(() => expect(new WebSocket('wss://example.test/')).toHaveSent({ a: 1 })));`,
    )
    .addSpec('examples/chat/chat.spec.js', 'spec/chat.spec.js');

function runOldJasmine(version) {
  const project = oldJasmine(version);
  const { output } = project.attempt('npx', 'jasmine', 'spec/failing.js');
  if (!output.includes('to have sent Object({ a: 1 })')) throw new Error(output);
  return project.run('npm', 'test');
}

function expectOneGuilty({ status, output }) {
  if (status === 0 || !/is guilty/.test(output) || !output.includes('thrown in')) {
    throw new Error(output);
  }
}

export const OTHERS = {
  'Jasmine 2.99': () => runOldJasmine('2.99'),
  'Jasmine 3.4': () => runOldJasmine('3.4'),

  'The report of a failed spec under Jasmine 7'() {
    const { output } = add(fromExample('jasmine'), 'jasmine@7')
      .write(
        'spec/failing.js',
        `it('fails', () => jasmine.ws().withMock(() => expect(new WebSocket('wss://example.test/').readyState).toBe(1)));`,
      )
      .attempt('npx', 'jasmine', 'spec/failing.js');
    if (!output.includes('wss://example.test/ (CONNECTING)')) throw new Error(output);
    return output;
  },

  "Create React App's Jest 27"() {
    const project = add(
      new Project().write('package.json', {}),
      'react-scripts@5',
      'react',
      'react-dom',
    );
    const entries = [
      'mock-socket',
      'jest-websocket-mock',
      'graphql',
      'stomp',
      'signalr',
      'ws',
      'page',
    ];
    return project
      .copy('examples/setup/jest/ping.test.js', 'src/ping.test.js')
      .write(
        'src/setupTests.js',
        ['jest', ...entries].map((it) => `import 'ws-double/${it}';`).join(''),
      )
      .run('npx', 'react-scripts', 'test', '--watchAll=false');
  },

  Bun: () =>
    add(fromExample('jest').write('package.json', {}), 'bun').run(
      'npx',
      'bun',
      'test',
      '--preload=ws-double/jest',
    ),

  Deno() {
    const project = add(
      new Project().write('package.json', { type: 'module' }),
      'deno',
      '@types/node',
    )
      .copy('examples/other-runners/node.test.js', 'node.test.js')
      .copy('spec/package/fixtures/throwing-hook.js', 'throwing-hook.js');
    expectOneGuilty(project.attempt('npx', 'deno', 'test', 'throwing-hook.js'));
    return project.run('npx', 'deno', 'test', 'node.test.js');
  },

  "A real server under Jest's jsdom": () =>
    add(
      fromExample('jest-app'),
      'jest',
      'jest-environment-jsdom',
      'socket.io',
      'socket.io-client',
      'ws',
      'react',
      'react-dom',
      '@testing-library/react',
      '@testing-library/dom',
    ).run('npm', 'test'),

  'The client libraries': () =>
    add(new Project().copy('examples/libraries', '.')).run('npm', 'test'),
};

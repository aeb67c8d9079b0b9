// The real servers that the protocol servers are compared with, and clients that they cannot serve.
import { Project, ROOT, toolPath } from '../../spec/package/project.js';
import { prefixWith } from './conda.js';

/** Runs one server's cases on the real one, and then the cases of all of ours. */
const compareWith = (spec, prefix) =>
  new Project(ROOT).run(
    'env',
    `SERVER_PREFIX=${prefix}`,
    toolPath('jasmine'),
    '--random=false',
    '--helper=spec/support/jasmine-helper.js',
    spec,
    'spec/node/protocol-cases.spec.js',
  );

const STARTS_SERVER = "install(); serveSocketIo('https://example.test');";

export const PROTOCOLS = {
  'Protocols: a real ASP.NET Core hub': () =>
    compareWith('spec/protocols/real-hub.js', prefixWith('dotnet=10', 'DOTNET_PREFIX')),

  'Protocols: a real RabbitMQ broker': () =>
    compareWith(
      'spec/protocols/real-broker.js',
      prefixWith('rabbitmq-server=4', 'RABBITMQ_PREFIX'),
    ),

  "Protocols: AWS Amplify's client": () =>
    new Project().copy('examples/appsync', '.').addFromRegistry().run('npm', 'test'),

  'Protocols: the parsers of Socket.IO 2'() {
    const project = new Project()
      .write('package.json', {})
      .addFromRegistry('socket.io-client@2', '--legacy-peer-deps')
      .write(
        'start.mjs',
        `import { install } from 'ws-double';
        import { serveSocketIo } from 'ws-double/socket.io';
        ${STARTS_SERVER}`,
      )
      .write(
        'start.cjs',
        `const { install } = require('ws-double');
        const { serveSocketIo } = require('ws-double/socket.io');
        ${STARTS_SERVER}`,
      );
    for (const script of ['start.mjs', 'start.cjs']) {
      const { output } = project.attempt('node', script);
      const expected = 'serveSocketIo(): the installed socket.io-parser is for Socket.IO 2';
      if (!output.includes(expected)) throw new Error(`${script} printed:\n${output}`);
    }
    return '2 passed';
  },
};

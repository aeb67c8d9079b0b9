// The README's steps, in projects from the real generators.
import { browserSettings } from '../karma-settings.js';
import { Project } from '../../spec/package/project.js';

const PING = 'examples/setup/vitest/ping.test.js';

function generate(command, packages = []) {
  const parent = new Project();
  parent.run('npx', '--yes', ...command);
  return new Project(`${parent.folder}/app`).addFromRegistry(...packages);
}

const ngNew = (version) =>
  generate([`@angular/cli@${version}`, 'new', 'app', '--defaults', '--skip-git', '--skip-install']);

export const GENERATED = {
  'create-vite, with Vitest and TypeScript'() {
    const project = generate(
      ['create-vite@8', 'app', '--template=react-ts', '--no-interactive'],
      ['vitest@4'],
    )
      .copy('examples/setup/vitest/vitest.config.mjs', 'vitest.config.mjs')
      .copy('examples/setup/angular-cli/test-setup.ts', 'src/a-setup.ts')
      .copy(PING, 'src/ping.test.ts');
    return project.run('npx', 'tsc', '--build') + project.run('npx', 'vitest', 'run');
  },

  'ng new 20, with Karma'() {
    const { browsers, customLaunchers, hostname, listenAddress } = browserSettings();
    const settings = JSON.stringify({
      frameworks: ['jasmine'],
      browsers,
      customLaunchers,
      hostname,
      listenAddress,
    });
    return ngNew(20)
      .copy('examples/setup/angular-cli/socket.spec.ts', 'src/socket.spec.ts')
      .write(
        'karma.conf.js',
        `process.env.CHROME_BIN = ${JSON.stringify(process.env.CHROME_BIN)};
         const plugins = [require('karma-jasmine'), require('karma-chrome-launcher')];
         module.exports = (config) => config.set({ ...${settings}, plugins });`,
      )
      .run('npx', 'ng', 'test', '--watch=false', '--karma-config=karma.conf.js');
  },

  'ng new 21, with Vitest'() {
    const project = ngNew('21.2.31')
      .copy('examples/setup/angular-cli/test-setup.ts', 'src/test-setup.ts')
      .copy(PING, 'src/ping.spec.ts');
    const [workspace, tsconfig] = [
      JSON.parse(project.read('angular.json')),
      project.read('tsconfig.spec.json'),
    ];
    workspace.projects.app.architect.test.options = { setupFiles: ['src/test-setup.ts'] };
    return project
      .write('angular.json', workspace)
      .write('tsconfig.spec.json', tsconfig.replace('"include": [', '$&"src/test-setup.ts", '))
      .run('npx', 'ng', 'test', '--watch=false');
  },
};

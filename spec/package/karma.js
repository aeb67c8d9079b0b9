import { browserSettings } from '../../scripts/karma-settings.js';

/** Gives a project's own Karma configuration the browser and the address that the tests here use. */
export function onLoopback(project, more = {}) {
  const { browsers, customLaunchers, hostname, listenAddress } = browserSettings();
  const settings = JSON.stringify({ browsers, customLaunchers, hostname, listenAddress, ...more });
  return project.write('own.conf.js', project.read('karma.conf.js')).write(
    'karma.conf.js',
    `process.env.CHROME_BIN = ${JSON.stringify(process.env.CHROME_BIN)};
     module.exports = (config) => {
       require('./own.conf.js')(config);
       config.set(${settings});
     };`,
  );
}

/** Runs the Karma example, whose spec is the Jasmine example's. */
export const runKarma = (project) =>
  onLoopback(project)
    .copy('examples/setup/jasmine/spec/greeting.spec.js', 'spec/greeting.spec.js')
    .run('npm', 'test');

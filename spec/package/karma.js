import { browserSettings } from '../../scripts/karma-settings.js';

/** Runs a project's own Karma configuration, with the browser and the address that the tests here use. */
export function runKarma(project) {
  const { browsers, customLaunchers, hostname, listenAddress } = browserSettings();
  const settings = JSON.stringify({ browsers, customLaunchers, hostname, listenAddress });
  project.write('own.conf.js', project.read('karma.conf.js')).write(
    'karma.conf.js',
    `process.env.CHROME_BIN = ${JSON.stringify(process.env.CHROME_BIN)};
     module.exports = (config) => {
       require('./own.conf.js')(config);
       config.set(${settings});
     };`,
  );
  return project.run('npm', 'test');
}

// React Native's and Expo's presets, Vitest 5 with its browser mode, and Storybook.
import { fromExample, Project, ROOT } from '../../spec/package/project.js';
import { CHROMIUM_FLAGS, findChromium } from '../browsers.js';
import { runOnNode } from './node-releases.js';

const REACT_NATIVE = [
  'jest@29',
  'react@19.1.4',
  'react-native@0.81',
  '@react-native/babel-preset@0.81',
];
const EXPO = ['expo@54', 'jest-expo@54', 'babel-preset-expo@54', '--legacy-peer-deps'];

function runVitest5() {
  const launchOptions = { executablePath: findChromium(), args: CHROMIUM_FLAGS };
  const project = fromExample('vitest')
    .addFromRegistry('vitest@5', '@vitest/browser-playwright@5', 'playwright')
    .copy('spec/package/fixtures/in-browser.js', 'in-browser.js')
    .write(
      'browser.config.js',
      `import { playwright } from '@vitest/browser-playwright';
      const provider = playwright({ launchOptions: ${JSON.stringify(launchOptions)} });
      const browser = { enabled: true, headless: true, provider, instances: [{ browser: 'chromium' }] };
      const include = ['*.test.js', 'in-browser.js'];
      export default { test: { setupFiles: ['ws-double/vitest'], include, browser, api: { host: '127.0.0.1' } } };`,
    );
  return runOnNode(24, project, 'npm test && npm test -- --config=browser.config.js');
}

export const PLATFORMS = {
  "React Native's and Expo's presets"() {
    const project = fromExample('react-native').addFromRegistry(...REACT_NATIVE, ...EXPO);
    const plain = project.run('npm', 'test');
    project.write('babel.config.js', "module.exports = { presets: ['babel-preset-expo'] };");
    return plain + project.run('npm', 'test', '--', '--preset=jest-expo');
  },
  Storybook() {
    const project = new Project().copy('examples/storybook', '.');
    for (const name of ['chat-client.js', 'chat-view.js']) {
      project.copy(`examples/chat/${name}`, name);
    }
    project.addFromRegistry(
      'storybook@10',
      '@storybook/html-vite@10',
      '@storybook/addon-docs@10',
      'vite@7',
    );
    project.run('npx', 'storybook', 'build', '--disable-telemetry', '--quiet');
    return project.run('node', `${ROOT}/scripts/versions/check-storybook.js`, 'storybook-static');
  },
  'Vitest 5, and its browser mode': runVitest5,
};

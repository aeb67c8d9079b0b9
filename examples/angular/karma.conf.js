import { fileURLToPath } from 'node:url';
import { buildSync } from 'esbuild';
import { browserSettings } from '../../scripts/karma-settings.js';

const basePath = fileURLToPath(new URL('../..', import.meta.url));
const BUNDLE = '.cache/karma/angular.js';
const SPECS = [
  'examples/angular/notification.spec.js',
  'examples/angular/first.spec.js',
  'examples/angular/protocols.spec.js',
  'spec/frameworks/angular.js',
  'spec/frameworks/fake-async.js',
];

export default function configure(config) {
  buildSync({
    absWorkingDir: basePath,
    stdin: {
      contents: SPECS.map((path) => `import './${path}';`).join('\n'),
      resolveDir: basePath,
    },
    outfile: BUNDLE,
    bundle: true,
    ignoreAnnotations: true,
    // As the Angular CLI does, since zone.js cannot follow a native `await`.
    supported: { 'async-await': false },
    tsconfigRaw: { compilerOptions: { experimentalDecorators: true } },
  });
  config.set({
    ...browserSettings(),
    basePath,
    files: [
      'node_modules/zone.js/bundles/zone.umd.js',
      'node_modules/zone.js/bundles/zone-testing.umd.js',
      'dist/ws-double.jasmine.js',
      BUNDLE,
    ],
  });
}

// Bundles what `tsc` has written to .cache/tsc.
import { readFileSync, rmSync } from 'node:fs';
import terser from '@rollup/plugin-terser';
import { dts } from 'rollup-plugin-dts';
import { bundleLibraries } from './scripts/bundle-libraries.js';

const COMPILED = '.cache/tsc';
const PAGE_SCRIPT = 'dist/ws-double.page.js';
const PLAYWRIGHT_SCRIPT = '.cache/playwright-page.js';
const ENTRIES = {
  index: 'index',
  jasmine: 'jasmine/index',
  jest: 'jest/index',
  vitest: 'vitest/index',
  page: 'page/index',
  ws: 'compat/ws/index',
  'socket.io': 'servers/protocols/socket.io/index',
  graphql: 'servers/protocols/graphql/index',
  stomp: 'servers/protocols/stomp/index',
  signalr: 'servers/protocols/signalr/index',
  'mock-socket': 'compat/mock-socket/index',
  'jest-websocket-mock': 'compat/jest-websocket-mock/index',
  'vitest-websocket-mock': 'compat/vitest-websocket-mock/index',
  explore: 'explore/index',
  playwright: 'playwright/index',
  traffic: 'servers/recording/index',
  app: 'servers/app/index',
  panel: 'panel/index',
};

const external = /^(node:.*|expect|vitest|@playwright\/test|engine\.io-parser|socket\.io-parser)$/;

const inputs = (extension) =>
  Object.fromEntries(
    Object.entries(ENTRIES).map(([name, path]) => [name, `${COMPILED}/${path}.${extension}`]),
  );

const output = (format, extension, more) => ({
  dir: 'dist',
  format,
  entryFileNames: `[name].${extension}`,
  chunkFileNames: ({ name }) => `shared/${name.replace(/\.d$/, '')}.${extension}`,
  minifyInternalExports: false,
  ...more,
});

/** Few shared files, and fewest in CommonJS: Jest resolves and loads each anew for every test file. */
const chunksWith = (matchersChunk) => ({
  hoistTransitiveImports: false,
  manualChunks(id) {
    const [, path = ''] = id.replaceAll('\\', '/').split(`${COMPILED}/`);
    if (path.startsWith('platform/node/optional-package')) return 'optional-package';
    if (/^(platform\/http\/|servers\/(http-routes|protocols\/shared\/))/.test(path)) {
      return 'protocols';
    }
    if (/^(base|network|platform|installation|servers\/scripted)\//.test(path)) return 'core';
    if (path.startsWith('assertions/')) return matchersChunk;
    return undefined;
  },
});

/** Each `script-text` module becomes the text of a script that was bundled before. */
const embedPageScript = {
  name: 'embed-page-script',
  load(id) {
    const [, folder] = /(\w+)[\\/]script-text\.js$/.exec(id) ?? [];
    if (!folder) return null;
    const text = readFileSync(folder === 'page' ? PAGE_SCRIPT : PLAYWRIGHT_SCRIPT, 'utf8');
    return `export const script = ${JSON.stringify(text.trim())};`;
  },
};

const minify = () => terser({ format: { ascii_only: true, inline_script: true, comments: false } });

/** `require('ws')` is the class itself, with the named exports on it. */
const wsIsItsClass = {
  name: 'ws-is-its-class',
  renderChunk(code, { fileName }) {
    if (fileName === 'ws.cjs') return `${code}\nmodule.exports = WebSocket;`;
    if (fileName !== 'ws.d.cts') return null;
    const members = '{ WebSocket, WebSocketServer, createWebSocketStream }';
    const ending = `declare namespace WebSocket {\n    export ${members};\n}\nexport = WebSocket;`;
    return code.replace(/^export \{.*\};/m, ending);
  },
};

/** TypeScript merges into a module's types only if it has loaded them, whatever the order of files. */
const importsVitest = {
  name: 'imports-vitest',
  renderChunk: (code) =>
    code.includes("declare module 'vitest'") ? `import 'vitest';\n${code}` : null,
};

rmSync('dist', { recursive: true, force: true });

export default [
  {
    input: `${COMPILED}/page/script.js`,
    output: { file: PAGE_SCRIPT, format: 'iife' },
    plugins: [minify()],
  },
  {
    input: `${COMPILED}/playwright/in-page/start.js`,
    output: { file: PLAYWRIGHT_SCRIPT, format: 'iife', name: 'inPage' },
    plugins: [minify()],
  },
  {
    input: `${COMPILED}/jasmine/index.js`,
    output: { file: 'dist/ws-double.jasmine.js', format: 'iife' },
  },
  {
    input: inputs('js'),
    external,
    plugins: [embedPageScript, wsIsItsClass, bundleLibraries],
    output: [
      output('es', 'js', chunksWith('matchers')),
      output('cjs', 'cjs', { ...chunksWith('core'), exports: 'named' }),
    ],
  },
  {
    input: inputs('d.ts'),
    external,
    plugins: [dts(), wsIsItsClass, importsVitest],
    output: [output('es', 'd.ts'), output('es', 'd.cts')],
  },
];

import { gzipSync } from 'node:zlib';
import { buildSync } from 'esbuild';
import { MANIFEST } from '../spec/package/project.js';

const { exports } = MANIFEST;
const ENTRIES = Object.keys(exports)
  .filter((entry) => exports[entry].import)
  .map((entry) => `ws-double${entry.slice(1)}`);

/** The bytes of each entry with all of the package that it needs, minified and gzipped. */
export function measureSizes() {
  return [...ENTRIES, 'mock-socket', '@mswjs/interceptors/WebSocket'].map((name) => {
    const [{ contents }] = buildSync({
      stdin: { contents: `import * as all from '${name}'; globalThis.all = all;`, resolveDir: '.' },
      external: ['node:*', 'vitest', '@jest/globals', '@playwright/test', '*.io-parser'],
      bundle: true,
      minify: true,
      format: 'esm',
      write: false,
      logLevel: 'error',
    }).outputFiles;
    return [name, gzipSync(contents, { level: 9 }).length];
  });
}

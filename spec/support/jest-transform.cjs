const { transformSync } = require('esbuild');

module.exports = {
  process: (source, sourcefile) =>
    transformSync(source, {
      sourcefile,
      loader: 'jsx',
      jsx: 'automatic',
      format: 'cjs',
      // As Babel's preset for Jest does.
      supported: { 'dynamic-import': false },
      banner: '"use strict";',
      sourcemap: 'both',
    }),
};

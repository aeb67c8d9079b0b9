const { transformSync } = require('esbuild');

module.exports = {
  process: (source, sourcefile) =>
    transformSync(source, {
      sourcefile,
      loader: 'jsx',
      jsx: 'automatic',
      format: 'cjs',
      banner: '"use strict";',
      sourcemap: 'both',
    }),
};

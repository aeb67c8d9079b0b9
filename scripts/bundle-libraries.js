// A Rollup plugin. These libraries go into the one entry that uses each, so that the package
// installs nothing else, and so that a browser's bundler meets none of their Node imports.
import { readFileSync } from 'node:fs';
import { build } from 'esbuild';

/** What is taken from each. */
const LIBRARIES = { fflate: 'Inflate' };

function licenceOf(name) {
  const text = readFileSync(`node_modules/${name}/LICENSE`, 'utf8').trim();
  return `/*! ${name}\n${text.replaceAll('*/', '* /')}\n*/\n`;
}

const licences = new Map();

export const bundleLibraries = {
  name: 'bundle-libraries',
  resolveId: (id) => (Object.hasOwn(LIBRARIES, id) ? id : null),
  async load(id) {
    if (!Object.hasOwn(LIBRARIES, id)) return null;
    const { outputFiles, metafile } = await build({
      stdin: { contents: `export { ${LIBRARIES[id]} } from '${id}';`, resolveDir: '.' },
      bundle: true,
      format: 'esm',
      target: 'es2022',
      minifyWhitespace: true,
      metafile: true,
      write: false,
    });
    const names = Object.keys(metafile.inputs).map(
      (path) => /.*node_modules\/((@[^/]+\/)?[^/]+)/.exec(path)?.[1],
    );
    licences.set(id, [...new Set(names)].filter(Boolean).map(licenceOf).join(''));
    return outputFiles[0].text;
  },
  banner: ({ moduleIds }) => moduleIds.map((id) => licences.get(id) ?? '').join(''),
};

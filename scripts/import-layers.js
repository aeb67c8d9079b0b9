// An ESLint rule: a file in src/ imports only from its own top folder and from the layers below it.
import { dirname, relative, resolve, sep } from 'node:path';

/** The files and folders of src/, from the top. docs/contributing.md says what each is for. */
const LAYERS = [
  ['jasmine', 'jest', 'vitest', 'playwright'],
  ['page', 'panel', 'compat'],
  ['explore'],
  ['functions'],
  ['index'],
  ['servers'],
  ['assertions'],
  ['installation'],
  ['platform'],
  ['network'],
  ['base'],
];

const CORE = /^(base|network|platform|installation|assertions|servers\/scripted)\//;

const topNameOf = (path) => path.split('/')[0].replace(/\.[jt]s$/, '');
const layerOf = (path) => LAYERS.findIndex((names) => names.includes(topNameOf(path)));

export const importLayers = {
  meta: { type: 'problem', schema: [] },
  create(context) {
    const pathInSource = (file) => relative(resolve(context.cwd, 'src'), file).replaceAll(sep, '/');
    const importer = pathInSource(context.filename);

    function problemWith(specifier) {
      if (!specifier.startsWith('.')) {
        return CORE.test(importer) && 'The core imports no package, and nothing from Node.';
      }
      const imported = pathInSource(resolve(dirname(context.filename), specifier));
      if (topNameOf(imported) === topNameOf(importer)) return undefined;
      const pointsDown = layerOf(importer) >= 0 && layerOf(imported) > layerOf(importer);
      return !pointsDown && 'Imports point one way: see docs/contributing.md.';
    }

    function check({ source }) {
      const message = source && problemWith(source.value);
      if (message) context.report({ node: source, message });
    }
    return { ImportDeclaration: check, ExportNamedDeclaration: check, ExportAllDeclaration: check };
  },
};

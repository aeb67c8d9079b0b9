import { installedExample, Project, ROOT, toolPath } from './project.js';

/** Each file of types/, the project that compiles it, and the only global types that it gets. */
const CONSUMERS = {
  api: ['jasmine', []],
  codec: ['jasmine', []],
  'examples/requests/typed.ts': ['jasmine', []],
  jasmine: ['jasmine', ['jasmine']],
  jest: ['jest', ['jest']],
  'jest-globals': ['jest', ['node']],
  ws: ['jest', ['node']],
  app: ['jest', ['node']],
  vitest: ['vitest', ['node']],
  'vitest-setup': ['vitest', ['node']],
  playwright: ['vitest', ['node']],
  compat: ['vitest', ['node']],
  protocols: ['jasmine', []],
  scenario: ['jest', ['jest']],
};

function sourceOf(name) {
  const path = name.startsWith('examples/') ? name : `spec/package/types/${name}.ts`;
  return new Project(ROOT).read(path);
}

const RESOLUTIONS = {
  node16: { module: 'node16', extensions: ['mts', 'cts'] },
  bundler: { module: 'preserve', extensions: ['ts'] },
};

describe('the types, in a strict project with skipLibCheck off,', () => {
  for (const [name, [example, types]] of Object.entries(CONSUMERS)) {
    for (const [moduleResolution, { module, extensions }] of Object.entries(RESOLUTIONS)) {
      it(`compile for ${name} under ${moduleResolution}`, () => {
        const project = installedExample(example);
        // Vitest cannot be required.
        const files = extensions
          .map((it) => `consumer.${it}`)
          .filter((it) => example !== 'vitest' || !it.endsWith('cts'));
        for (const file of files) project.write(file, sourceOf(name));
        const compilerOptions = {
          strict: true,
          skipLibCheck: false,
          skipDefaultLibCheck: true,
          noEmit: true,
          target: 'es2022',
          lib: ['esnext', 'dom'],
          module,
          moduleResolution,
          types,
        };
        project.write('tsconfig.types.json', { compilerOptions, files });
        const { status, output } = project.attempt(
          toolPath('tsc'),
          '--project',
          'tsconfig.types.json',
        );
        expect([status, output]).toEqual([0, '']);
      });
    }
  }
});

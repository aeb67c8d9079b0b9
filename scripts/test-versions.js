// Runs the specs on the packed package, under each version that the README names. It needs the registry.
import { readdirSync, readFileSync } from 'node:fs';
import { runKarma } from '../spec/package/karma.js';
import { fromExample, MANIFEST, pack, Project, ROOT, toolPath } from '../spec/package/project.js';
import { DATABASES } from './versions/databases.js';
import { GENERATED } from './versions/generators.js';
import { runOnNode } from './versions/node-releases.js';
import { OTHERS } from './versions/others.js';
import { PLATFORMS } from './versions/platforms.js';
import { PROTOCOLS } from './versions/protocols.js';

const SPECS = [
  ...readdirSync('spec')
    .filter((name) => name.endsWith('.spec.js'))
    .map((name) => `spec/${name}`),
  'examples/chat/chat.spec.js',
  'examples/chat/scripted.spec.js',
];
const NEEDED_BY_SPECS = [
  '@vue/reactivity',
  'engine.io-parser',
  'fast-check',
  'socket.io-parser',
].map((name) => `${name}@${MANIFEST.devDependencies[name]}`);

function install(example, packages, manager = ['npm', 'install', '--no-audit', '--no-fund']) {
  const project = fromExample(example);
  project.run(...manager, '--save-dev', pack().tarball, ...packages, ...NEEDED_BY_SPECS);
  return project;
}

function addSpecs(project, specs = SPECS) {
  for (const spec of specs) project.addSpec(spec, `spec/${spec.split('/').at(-1)}`);
  return project;
}

// `insist` needs `throwUnless`, which came with Jasmine 5.1.
const insists = (spec) => /\binsist/.test(readFileSync(spec, 'utf8'));
const specsFor = (version) => SPECS.filter((spec) => version > 4 || !insists(spec));
const jasmine = (version) =>
  addSpecs(install('jasmine', [`jasmine@${version}`]), specsFor(version));
const jest = (version, manager) =>
  addSpecs(install('jest', [`jest@${version}`, `jest-environment-jsdom@${version}`], manager));
const vitest = (manager) => install('vitest', [], manager).copy('spec').copy('examples/chat');
const PNPM = [toolPath('pnpm'), 'add', '--config.hoist=false', '--store-dir=.store'];

const inBoth = (run) =>
  ['node', 'jsdom'].map((environment) => run(`--env=${environment}`)).join('');
const runJest = (project) => inBoth((flag) => project.run('npm', 'test', '--', flag));
const onNode = (version, project, flags = '') =>
  runOnNode(version, project, `npm test -- ${flags}`);
const VITEST_FLAGS = ['--globals', ...SPECS, '--exclude=spec/*/**'];

const RUNS = [
  ...[4, 5, 6, 7].map((version) => [
    `Jasmine ${version}`,
    () => jasmine(version).run('npm', 'test'),
  ]),
  ...[29, 30].map((version) => [`Jest ${version}`, () => runJest(jest(version))]),
  ['Jest 30, installed by pnpm', () => runJest(jest(30, PNPM))],
  ['Vitest 4, installed by pnpm', () => vitest(PNPM).run('npm', 'test', '--', ...VITEST_FLAGS)],
  ["Karma 6, on karma-jasmine's own Jasmine", () => runKarma(install('karma', []))],
  ...[22, 24, 26].flatMap((version) => [
    [`Node ${version}, Jasmine 6`, () => onNode(version, jasmine(6))],
    [
      `Node ${version}, Jest 30`,
      (project = jest(30)) => inBoth((flag) => onNode(version, project, flag)),
    ],
    [
      `Node ${version}, Vitest 4`,
      () => onNode(version, vitest(), VITEST_FLAGS.map((it) => `'${it}'`).join(' ')),
    ],
    [
      `Node ${version}, the clients and the relay`,
      () =>
        [
          'npm run test:node',
          'npm run test:vitest -- spec/clients',
          'npm run test:playwright -- relay',
        ]
          .map((command) => runOnNode(version, new Project(ROOT), command))
          .join(''),
    ],
  ]),
  ...Object.entries({ ...OTHERS, ...PLATFORMS, ...PROTOCOLS, ...DATABASES, ...GENERATED }),
];

const filter = process.argv[2] ?? '';
const isChosen = ([name]) => new RegExp(filter).test(name);
const chosen = RUNS.filter(isChosen);
if (chosen.length === 0) throw new Error(`No run has '${filter}' in its name.`);

for (const [name, run] of chosen) {
  try {
    const summary = run().match(
      /^v\d+\..*|\d+ specs?, .*|^ *Tests:? .*|^ *\d+ pass(?:ed)?\b|^ok \| .*|Executed (\d+) of \1 SUCCESS/gm,
    );
    console.log(
      `Passed: ${name} (${[...new Set(summary)].map((it) => it.trim().replace(/\s+/g, ' ')).join('; ')})`,
    );
  } catch (error) {
    console.error(`FAILED: ${name}\n${error.message}`);
    process.exitCode = 1;
  }
}

// Projects outside the checkout, which have this package as a user would.
import { spawnSync } from 'node:child_process';
import { cpSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import { buildSync } from 'esbuild';

export const ROOT = resolve(import.meta.dirname, '../..');
export const MANIFEST = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
export const toolPath = (name) => join(ROOT, 'node_modules/.bin', name);

const scratch = mkdtempSync(join(tmpdir(), 'ws-double-'));
process.on('exit', () => rmSync(scratch, { recursive: true, force: true }));

// What `npm run` sets would tie a child npm to this checkout.
const env = Object.fromEntries(
  Object.entries(process.env).filter(
    ([name]) => !/^npm_(package|lifecycle|config_local_prefix)/.test(name),
  ),
);

export class Project {
  constructor(folder = mkdtempSync(join(scratch, 'project-'))) {
    this.folder = folder;
  }

  /** Runs a command that may fail. */
  attempt(command, ...args) {
    const options = { cwd: this.folder, env, encoding: 'utf8', timeout: 600_000 };
    const { status, stdout, stderr, error } = spawnSync(command, args, options);
    if (error) throw error;
    return { status, stdout, output: stripVTControlCharacters(stdout + stderr) };
  }

  /** Returns what it printed, or throws that. */
  run(command, ...args) {
    const { status, output } = this.attempt(command, ...args);
    if (status !== 0) {
      throw new Error(`${[command, ...args].join(' ')} exited with ${status}:\n${output}`);
    }
    return output;
  }

  read(path) {
    return readFileSync(join(this.folder, path), 'utf8');
  }

  write(path, content) {
    writeFileSync(
      join(this.folder, path),
      typeof content === 'string' ? content : JSON.stringify(content),
    );
    return this;
  }

  /** Copies a file or folder of the checkout. */
  copy(from, to = from) {
    cpSync(join(ROOT, from), join(this.folder, to), { recursive: true });
    return this;
  }

  /** Writes a spec of the checkout as one CommonJS file, whose packages are the project's. */
  addSpec(from, to) {
    const outfile = join(this.folder, to);
    buildSync({
      entryPoints: [join(ROOT, from)],
      outfile,
      bundle: true,
      packages: 'external',
      format: 'cjs',
    });
    return this;
  }

  /** Bundles a file of the project for a browser, with the packages that the project has installed. */
  bundle(from, outfile) {
    buildSync({ absWorkingDir: this.folder, entryPoints: [from], outfile, bundle: true });
    return this;
  }

  /** Installs the packed package and these others, from the registry. */
  addFromRegistry(...packages) {
    this.run(
      'npm',
      'install',
      '--no-audit',
      '--no-fund',
      '--save-dev',
      pack().tarball,
      ...packages,
    );
    return this;
  }

  /** Installs from npm's cache, at the versions of the checkout's lock file, so that no test needs a network. */
  install(source, packages = []) {
    const manifest = JSON.parse(this.read('package.json'));
    manifest.overrides = MANIFEST.overrides;
    for (const name of packages) manifest.devDependencies[name] = MANIFEST.devDependencies[name];
    this.write('package.json', manifest).copy('package-lock.json');
    this.run('npm', 'install', '--save-dev', '--offline', '--no-audit', '--no-fund', source);
    return this;
  }
}

/** A copy of a folder in examples/setup. */
export const fromExample = (name) => new Project().copy(`examples/setup/${name}`, '.');

let packed;

/** The tarball of `npm pack`, and the paths in it. */
export function pack() {
  if (!packed) {
    const { stdout, status, output } = new Project(ROOT).attempt(
      'npm',
      'pack',
      '--json',
      '--ignore-scripts',
      '--pack-destination',
      scratch,
    );
    if (status !== 0) throw new Error(output);
    const [{ filename, files }] = JSON.parse(stdout.slice(stdout.search(/^\[/m)));
    packed = { tarball: join(scratch, filename), paths: files.map(({ path }) => path) };
  }
  return packed;
}

const installed = new Map();
const TYPES = {
  jasmine: ['@types/jasmine'],
  jest: ['@types/jest', '@jest/globals', 'jest-environment-jsdom'],
  vitest: ['@types/node', '@playwright/test'],
};

/** An example with the tarball installed, made once for all the specs that use it. */
export function installedExample(name) {
  if (!installed.has(name)) {
    installed.set(name, fromExample(name).install(pack().tarball, TYPES[name]));
  }
  return installed.get(name);
}

// Other releases of Node: conda-forge's builds, or the ones that NODE_22_BIN and the like name.
import { delimiter, join } from 'node:path';
import { installFromConda } from './conda.js';

const folders = new Map();

function installNode(version) {
  const otherRemedy = `set NODE_${version}_BIN to a folder that holds Node ${version}`;
  return join(installFromConda(`nodejs=${version}`, otherRemedy), 'bin');
}

/** Runs a shell command in a project, with that major version of Node first on the PATH. */
export function runOnNode(version, project, command) {
  if (!folders.has(version)) {
    folders.set(version, process.env[`NODE_${version}_BIN`] || installNode(version));
  }
  const path = `PATH=${folders.get(version)}${delimiter}${process.env.PATH}`;
  const found = project.run('env', path, 'node', '--version');
  if (!found.startsWith(`v${version}.`)) {
    throw new Error(
      `Found Node ${found.trim()}. Set NODE_${version}_BIN to a folder that holds Node ${version}.`,
    );
  }
  return found + project.run('env', path, 'sh', '-c', command);
}

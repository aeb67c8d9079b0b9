// Programs that the slower checks need, from conda-forge.
import { join } from 'node:path';
import { Project } from '../../spec/package/project.js';

/** Installs a package, and returns its prefix. `otherRemedy` is for the error if micromamba is missing. */
export function installFromConda(condaPackage, otherRemedy) {
  const project = new Project();
  const prefix = join(project.folder, 'prefix');
  const channel = ['--override-channels', '--channel=conda-forge'];
  try {
    project.run('micromamba', 'create', '--yes', `--prefix=${prefix}`, ...channel, condaPackage);
  } catch (error) {
    if (error.code !== 'ENOENT') throw error;
    throw new Error(
      `${condaPackage} is installed by micromamba, which is not on the PATH. Install micromamba, ` +
        `or ${otherRemedy}.`,
      { cause: error },
    );
  }
  return prefix;
}

/** Installs a package, unless that environment variable names a folder that has it. */
export function prefixWith(condaPackage, variable) {
  const otherRemedy = `set ${variable} to a conda environment that has that package`;
  return process.env[variable] || installFromConda(condaPackage, otherRemedy);
}

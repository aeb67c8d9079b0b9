// An earlier release, built from git, so that both are measured in one run.
import { execSync } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';

export const BASELINE = '0f1e810';

/** Returns the path of one of its entries. The first call builds it. */
export function baselineEntry(name) {
  const folder = resolve(`.cache/${BASELINE}`);
  if (!existsSync(`${folder}/built`)) {
    mkdirSync(folder, { recursive: true });
    execSync(`git archive ${BASELINE} | tar -x -C "${folder}"`);
    execSync('ln -sfn ../../node_modules node_modules && npm run build', { cwd: folder });
    // Copies of the package share their state, and these two must not.
    for (const file of readdirSync(`${folder}/dist`, { recursive: true })) {
      if (!file.endsWith('.js')) continue;
      const path = `${folder}/dist/${file}`;
      const code = readFileSync(path, 'utf8');
      writeFileSync(path, code.replaceAll("Symbol.for('ws-double", "Symbol.for('baseline"));
    }
    writeFileSync(`${folder}/built`, '');
  }
  return `${folder}/dist/${name}.js`;
}

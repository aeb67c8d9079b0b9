import { execFileSync } from 'node:child_process';

/** Runs a module in a Node of its own, and returns what it printed. */
export const runModule = (code, ...flags) =>
  execFileSync(
    process.execPath,
    [...flags, '--no-warnings', '--input-type=module', '--eval', code],
    {
      encoding: 'utf8',
      timeout: 60_000,
    },
  ).trim();

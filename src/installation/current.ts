import { usageError } from '../base/errors.js';
import { readShared, writeShared } from '../base/shared.js';
import type { Installation } from './installation.js';

interface Current {
  installation: Installation;
}

export function currentInstallation(): Installation | undefined {
  return readShared<Current>()?.installation;
}

export function setInstallation(installation: Installation | undefined): void {
  writeShared<Current>().installation = installation;
}

export function requireInstallation(call: string): Installation {
  const installation = currentInstallation();
  if (installation) return installation;
  throw usageError(
    `${call}: the fake is not installed. Call install() first, such as in beforeEach.`,
  );
}

import { usageError } from '../base/errors.js';
import { readShared, writeShared } from '../base/shared.js';
import type { Connection } from '../network/connection/connection.js';
import type { Installation } from './installation.js';

interface Current {
  installation: Installation;
}

/** Under this key a network leads back to its installation, for any copy of the package. */
const INSTALLATION = Symbol.for('ws-double.installation');

export function currentInstallation(): Installation | undefined {
  return readShared<Current>()?.installation;
}

export function setInstallation(installation: Installation | undefined): void {
  writeShared<Current>().installation = installation;
  if (installation) Reflect.set(installation.network, INSTALLATION, installation);
}

/** The installation that a connection belongs to, which may have ended since. */
export function installationOf({ network }: Connection): Installation {
  return Reflect.get(network, INSTALLATION);
}

/** The current installation. With none, throws an error that names the user's call. */
export function requireInstallation(call: string): Installation {
  const installation = currentInstallation();
  if (installation) return installation;
  throw usageError(
    `${call}: the fake is not installed. Call install() first, such as in beforeEach.`,
  );
}

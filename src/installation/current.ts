import { usageError } from '../base/errors.js';
import { readShared, writeShared } from '../base/shared.js';
import type { Connection } from '../network/connection/connection.js';
import type { Installation } from './installation.js';

interface Current {
  installation: Installation;
  installationsByNetwork: WeakMap<object, Installation>;
}

export function currentInstallation(): Installation | undefined {
  return readShared<Current>()?.installation;
}

export function setInstallation(installation: Installation | undefined): void {
  const shared = writeShared<Current>();
  shared.installation = installation;
  shared.installationsByNetwork ??= new WeakMap();
  if (installation) shared.installationsByNetwork.set(installation.network, installation);
}

/** The installation that a connection belongs to, which may have ended since. */
export function installationOf({ network }: Connection): Installation {
  return readShared<Current>()!.installationsByNetwork!.get(network)!;
}

/** The current installation. With none, throws an error that names the user's call. */
export function requireInstallation(call: string): Installation {
  const installation = currentInstallation();
  if (installation) return installation;
  throw usageError(
    `${call}: the fake is not installed. Call install() first, such as in beforeEach.`,
  );
}

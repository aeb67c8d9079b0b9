import { checkValue } from '../../base/checks.js';
import type { Connection } from '../../network/connection/connection.js';
import { findConnection } from '../../network/connection/controls.js';
import type { Connections } from '../../installation/connections.js';
import { requireInstallation } from '../../installation/current.js';

/** The connections that an argument names: one, a list or a view. Default: every connection since `install()`. */
export function chosenConnections(call: string, chosen: unknown): Connection[] {
  if (chosen === undefined) return requireInstallation(call).tracker.all;
  const sockets = 'all' in Object(chosen) ? (chosen as Connections).all() : [chosen].flat();
  return sockets.map((socket) => {
    checkValue(call, 'each argument', socket, [
      'a connection, a list of them or a view',
      (value) => findConnection(value) !== undefined,
    ]);
    return findConnection(socket)!;
  });
}

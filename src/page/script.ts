import { functions } from '../functions.js';
import { currentInstallation } from '../installation/current.js';
import { installFor } from '../installation/install.js';
import { createMws } from './mws.js';

// A second injection must not lose what the first one tracks.
if (!Object.hasOwn(globalThis, 'WsDouble')) {
  // A URL that has a server is faked, whatever is tracked.
  installFor({ fakes: (url) => currentInstallation()?.serverFor(url) && true }, { only: [] });
  const mws = createMws();
  Object.assign(globalThis, { WsDouble: functions, mws, MWS: mws, ManualWebSocket: mws });
}

import { functions } from '../functions.js';
import { currentInstallation } from '../installation/current.js';
import { installWith } from '../installation/install.js';
import { Setup } from '../installation/setup.js';
import { createMws } from './mws.js';

// A second injection must not lose what the first one tracks.
if (!Object.hasOwn(globalThis, 'WsDouble')) {
  const setup = new Setup({ only: [] });
  // A URL that has a server is faked, whatever is tracked.
  setup.urlFilter = {
    fakes: (address) => (currentInstallation()?.network.serverFor(address) ? true : undefined),
  };
  installWith(setup);
  const mws = createMws();
  Object.assign(globalThis, { WsDouble: functions, mws, MWS: mws, ManualWebSocket: mws });
}

import { functions } from '../functions.js';
import { currentInstallation } from '../registry/current.js';
import { createMws } from './mws.js';

// A second injection must not lose what the first one tracks.
if (!Object.hasOwn(globalThis, 'WsDouble')) {
  functions.install({ only: [] });
  currentInstallation()!.tracksServed = true;
  const mws = createMws();
  Object.assign(globalThis, { WsDouble: functions, mws, MWS: mws, ManualWebSocket: mws });
}

// A spec that `test:versions` runs, with the folder that it has installed .NET in.
import { describeReal } from './cases.js';
import { startAspNetHub } from './real-servers.js';
import { SIGNALR_CASES } from './signalr-cases.js';

describeReal('ASP.NET Core', SIGNALR_CASES, () => startAspNetHub(process.env.SERVER_PREFIX));

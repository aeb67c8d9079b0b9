import { A_FUNCTION, A_STRING, checkFields, type ArgumentRule } from '../../../base/checks.js';
import { usageErrorIn } from '../../../base/errors.js';
import { currentInstallation } from '../../../installation/current.js';
import { A_NUMBER } from '../shared/option-rules.js';
import type { EngineSettings } from './engine.js';
import type { SocketIoOptions } from './types.js';

// The real server's defaults.
const REAL_PING_INTERVAL_MS = 25_000;
const PING_TIMEOUT_MS = 20_000;
const MAX_PAYLOAD_BYTES = 1e6;

/** About 11 days: no test moves its fake clock so far, and so no client times out. */
const ENDLESS_PING_INTERVAL_MS = 1e9;
/** The client gives the sum of both ping options to a timer, which fires at once from 2 ** 31. */
const PING_OPTION_LIMIT_MS = 2 ** 30;

const A_SIZE: ArgumentRule = [
  'a number of bytes above 0',
  (value) => Number.isFinite(value) && (value as number) > 0,
];

/** Checks the options of `serveSocketIo()`, and fills in the defaults. */
export function toSettings(call: string, options: SocketIoOptions): EngineSettings {
  checkFields(call, 'option', options, {
    authorize: A_FUNCTION,
    path: A_STRING,
    maxHttpBufferSize: A_SIZE,
    pingInterval: A_NUMBER,
    pingTimeout: A_NUMBER,
  });
  // Where time passes by itself, a client needs the real heartbeat to get over some faults.
  const sendsHeartbeats =
    options.pingInterval === undefined &&
    Boolean(currentInstallation()?.network.scheduler.passesTime);
  const {
    pingInterval = sendsHeartbeats ? REAL_PING_INTERVAL_MS : ENDLESS_PING_INTERVAL_MS,
    pingTimeout = PING_TIMEOUT_MS,
    maxHttpBufferSize: maxPayload = MAX_PAYLOAD_BYTES,
  } = options;
  for (const [name, value] of Object.entries({ pingInterval, pingTimeout })) {
    if (value > 0 && value < PING_OPTION_LIMIT_MS) continue;
    const problem = `the option '${name}' must be above 0 and below 2 ** 30 ms, but is ${value}.`;
    throw usageErrorIn(call, problem, RangeError);
  }
  return { pingInterval, pingTimeout, maxPayload, sendsHeartbeats };
}

// What `network.device()` returns. ../network.ts documents its methods.
import { A_FUNCTION, checkValue, type ArgumentRule } from '../../base/checks.js';
import { MAX_DELAY } from '../../base/test-clock.js';
import type { Device } from '../network.js';
import { openOn } from '../simulation/device/open.js';
import type { SimulatedDevice } from '../simulation/device/simulated-device.js';
import type { RunParts } from './parts.js';

const A_FAULT_DURATION: ArgumentRule = [
  `a number of milliseconds, more than 0 and at most ${MAX_DELAY}`,
  (value) => typeof value === 'number' && value > 0 && value <= MAX_DELAY,
];

/** `checkRunning` throws once the run has ended. */
export function createDeviceApi(
  device: SimulatedDevice,
  { injector }: RunParts,
  checkRunning: (call: string) => void,
): Device {
  function strike(call: string, kind: 'offline' | 'hidden' | 'sleep', milliseconds: number): void {
    checkRunning(call);
    checkValue(call, 'the time', milliseconds, A_FAULT_DURATION);
    injector.applyOnRequest(kind, device, Math.ceil(milliseconds));
  }

  return {
    open<Result>(start: () => Result): Result {
      checkRunning('device.open()');
      checkValue('device.open()', 'its argument', start, A_FUNCTION);
      device.hasClient = true;
      return openOn(device.host, start) as Result;
    },
    goOffline: (milliseconds) => strike('device.goOffline()', 'offline', milliseconds),
    hide: (milliseconds) => strike('device.hide()', 'hidden', milliseconds),
    sleep(milliseconds): void {
      strike('device.sleep()', 'sleep', milliseconds);
      device.wasPutToSleepByScenario = true;
    },
  };
}

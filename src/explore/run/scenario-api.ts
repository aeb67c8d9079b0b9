// The object `network` that a scenario is given. ../network.ts documents its methods.
import { A_DURATION, A_FUNCTION, checkValue, type ArgumentRule } from '../../base/checks.js';
import { usageErrorIn } from '../../base/errors.js';
import { isThenable } from '../../base/thenable.js';
import type { CallListener } from '../faults/dependency.js';
import { createDependency } from '../faults/stand-in/create-dependency.js';
import type { Device, Fault, Network, PendingTimer } from '../network.js';
import type { SimulatedDevice } from '../simulation/device/simulated-device.js';
import { createDeviceApi } from './device-api.js';
import type { RunParts } from './parts.js';
import type { Stepper, TimeMethod } from './stepper.js';

const [DURATION_TEXT, isDuration] = A_DURATION;
const A_DURATION_OR_PROMISE: ArgumentRule = [
  `${DURATION_TEXT}, or a promise`,
  (value) => isDuration(value) || isThenable(value),
];

const A_DEVICE_NAME: ArgumentRule = [
  "a word for reports, such as 'phone'",
  (value) => value === undefined || (typeof value === 'string' && value.trim() !== ''),
];

export function createScenarioApi(parts: RunParts, stepper: Stepper): Network {
  const deviceApis = new Map<SimulatedDevice, Device>();
  let dependencyCount = 0;

  function checkRunning(call: string): void {
    if (parts.installation.isActive) return;
    throw usageErrorIn(
      call,
      'the run that this network belongs to has ended. Use the network that the scenario is given, and only until the scenario returns.',
    );
  }

  function letTimePass(method: TimeMethod, until: number | PromiseLike<unknown>): Promise<never> {
    const call = `network.${method}()`;
    checkRunning(call);
    checkValue(call, 'the time', until, method === 'runUpTo' ? A_DURATION : A_DURATION_OR_PROMISE);
    if (stepper.isTimePassing) {
      throw usageErrorIn(call, 'time is passing already. Await the call before it.');
    }
    parts.clockGuard.check();
    const passed =
      typeof until === 'number'
        ? stepper.letTimePass(method, until)
        : stepper.letTimePassUntil(method, until);
    // `Network` has an overload for each of the two results.
    return passed as Promise<never>;
  }

  function createDevice(name: string): SimulatedDevice {
    const device = parts.effects.devices.create(name);
    parts.injector.atDeviceStart(device);
    return device;
  }

  return {
    run: (until: number | PromiseLike<unknown>) => letTimePass('run', until),
    runUpTo: (milliseconds) => letTimePass('runUpTo', milliseconds),
    heal: (until: number | PromiseLike<unknown>) => letTimePass('heal', until),
    device(name): Device {
      checkRunning('network.device()');
      checkValue('network.device()', 'the name', name, A_DEVICE_NAME);
      const device = parts.effects.devices.named(name) ?? createDevice(name!);
      if (!deviceApis.has(device)) {
        deviceApis.set(device, createDeviceApi(device, parts, checkRunning));
      }
      return deviceApis.get(device)!;
    },
    faults(): Fault[] {
      checkRunning('network.faults()');
      return parts.log.faults.map((fault) => ({ ...fault }));
    },
    always(check): void {
      checkRunning('network.always()');
      checkValue('network.always()', 'the check', check, A_FUNCTION);
      parts.invariants.add(check);
    },
    dependency(name, subject, options) {
      checkRunning('network.dependency()');
      dependencyCount++;
      const { installation } = parts;
      const context = {
        installation,
        number: dependencyCount,
        listener: followCalls(parts),
        work: parts.loop.dependencies,
      };
      return createDependency(context, name, subject, options) as never;
    },
    timers(): PendingTimer[] {
      checkRunning('network.timers()');
      return listTimers(parts);
    },
  };
}

function listTimers({ time, log }: RunParts): PendingTimer[] {
  const timers = time.pendingTimers().map(({ kind, delay, line }) => ({
    delay,
    repeats: kind === 'interval',
    ...(line && { line }),
  }));
  log.recordTimers(timers);
  return timers;
}

/** Makes each call of a dependency a subject of faults, and a line in the report. */
function followCalls({ subjects, log, coverage }: RunParts): CallListener {
  return {
    onCall(call): void {
      subjects.pendingCalls.set(call.link, call);
    },
    onArrival(call): void {
      log.recordCall(call);
      coverage?.recordCall(call, 'arrival');
    },
    onAnswer(call, answer): void {
      subjects.pendingCalls.delete(call.link);
      log.recordAnswer(call, answer);
      coverage?.recordCall(call, 'error' in answer ? 'rejection' : 'result');
    },
  };
}

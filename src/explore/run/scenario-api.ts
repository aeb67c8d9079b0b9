// The object `network` that a scenario is given. ../network.ts documents its methods.
import { A_DURATION, A_FUNCTION, checkValue } from '../../base/checks.js';
import { usageErrorIn } from '../../base/errors.js';
import { createDependency, type CallListener } from '../faults/dependency.js';
import type { Network, PendingTimer } from '../network.js';
import { hashText } from './coverage.js';
import type { RunParts } from './parts.js';
import type { Stepper, TimeMethod } from './stepper.js';

/** These give the call, the rejection and the result of one method three different hashes. */
const REJECTION_SEED = 1;
const RESULT_SEED = 2;

export function createScenarioApi(parts: RunParts, stepper: Stepper): Network {
  let dependencyCount = 0;

  function checkRunning(call: string): void {
    if (parts.installation.isActive) return;
    throw usageErrorIn(
      call,
      'the run that this network belongs to has ended. Use the network that the scenario is given, and only until the scenario returns.',
    );
  }

  function letTimePass(method: TimeMethod, milliseconds: number): Promise<void> {
    const call = `network.${method}()`;
    checkRunning(call);
    checkValue(call, 'the time', milliseconds, A_DURATION);
    if (stepper.isTimePassing) {
      throw usageErrorIn(call, 'time is passing already. Await the call before it.');
    }
    parts.clockGuard.check();
    return stepper.letTimePass(method, milliseconds);
  }

  return {
    run: (milliseconds) => letTimePass('run', milliseconds),
    runUpTo: (milliseconds) => letTimePass('runUpTo', milliseconds),
    heal: (milliseconds) => letTimePass('heal', milliseconds),
    always(check): void {
      checkRunning('network.always()');
      checkValue('network.always()', 'the check', check, A_FUNCTION);
      parts.invariants.add(check);
    },
    dependency(name, subject, options) {
      checkRunning('network.dependency()');
      dependencyCount++;
      const { installation } = parts;
      const context = { installation, number: dependencyCount, listener: followCalls(parts) };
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
      coverage?.record(call.dependencyNumber, hashText(call.name));
    },
    onAnswer(call, answer): void {
      subjects.pendingCalls.delete(call.link);
      log.recordAnswer(call, answer);
      const seed = 'error' in answer ? REJECTION_SEED : RESULT_SEED;
      coverage?.record(call.dependencyNumber, hashText(call.name, seed));
    },
  };
}

// This folder makes the object that `network.dependency()` returns.
//
// stand-in.ts is that object. callbacks.ts ties the functions that a caller passes to that caller's life,
// crash-hook.ts runs `onCrash`, and drivers.ts knows the ways of real clients such as pg and ioredis.
import { A_FUNCTION, checkFields, checkValue } from '../../../base/checks.js';
import { isThenable } from '../../../base/thenable.js';
import type { Dependency, DependencyContext, DependencyOptions } from '../dependency.js';
import { CrashHook } from './crash-hook.js';
import { isDriver } from './drivers.js';
import { StandIns } from './stand-in.js';

export function createDependency(
  context: DependencyContext,
  name: string,
  subject: object,
  options: DependencyOptions | undefined,
): object {
  checkArguments(name, subject, options);
  const host = context.work.hostOf(name);
  const dependency: Dependency = { ...context, host, kinds: options?.kinds?.slice() };
  const crashHook = options?.onCrash && new CrashHook(dependency, name, options.onCrash);
  if (isDriver(subject)) host.markReal();
  const role = isDriver(subject) ? 'driver' : 'plain';
  return new StandIns(dependency, crashHook).create(subject, { path: name, role });
}

function checkArguments(
  name: unknown,
  subject: unknown,
  options: DependencyOptions | undefined,
): void {
  const call = 'network.dependency()';
  checkValue(call, 'the name', name, [
    "a word for reports, such as 'database'",
    (value) => !!value && typeof value === 'string',
  ]);
  checkValue(call, 'the subject', subject, [
    'an object with methods, or a function',
    (value) => Object(value) === value && !isThenable(value),
  ]);
  checkFields(call, 'option', options, {
    kinds: [
      'a list of some of delay, drop',
      (value) =>
        Array.isArray(value) &&
        value.length > 0 &&
        value.every((kind) => /^(delay|drop)$/.test(kind)),
    ],
    onCrash: A_FUNCTION,
  });
}

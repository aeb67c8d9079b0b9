// `device.open()`: runs the scenario's code, and later the methods of what that code returns, on a device.
import { isBytes, tagOf } from '../../../base/bytes.js';
import { inMicrotask } from '../../../base/microtasks.js';
import { isThenable } from '../../../base/thenable.js';
import { currentHost, runOn, runRestOfTaskOn } from '../../../network/current-host.js';
import type { Host } from '../../../network/host.js';
import { asyncHooks } from '../../../platform/node/follow-hosts.js';

type Method = (...args: unknown[]) => unknown;

/** In a browser, so many `await`s in a row keep their device, if no other task comes between them. */
const FOLLOWED_MICROTASKS = 100;

/** Values of these built-in types are data. They have no code of the application's to run. */
const DATA_TAGS = ['Array', 'Date', 'Error', 'Map', 'RegExp', 'Set'];

export function openOn(device: Host, start: () => unknown): unknown {
  const result = runWithPromisesOn(device, start);
  if (tagOf(result) !== 'Promise' || !isThenable(result)) return bindToDevice(device, result);
  return result.then((value) => bindToDevice(device, value));
}

/**
 * As `runOn()`, and the promises that the action starts keep the device in a browser too. A browser has no
 * hook for that. But microtasks run in the order in which they were queued, so those of the action stay
 * between two chains of ours, of which the first enters the device and the second leaves it.
 */
export function runWithPromisesOn<T>(device: Host, action: () => T): T {
  if (asyncHooks() || currentHost() === device) return runOn(device, action);
  let outside: Host | undefined;
  repeatInMicrotasks(FOLLOWED_MICROTASKS, () => {
    outside = currentHost();
    runRestOfTaskOn(device);
  });
  try {
    return runOn(device, action);
  } finally {
    repeatInMicrotasks(FOLLOWED_MICROTASKS, () => runRestOfTaskOn(outside));
  }
}

function repeatInMicrotasks(count: number, action: () => void): void {
  if (count === 0) return;
  inMicrotask(() => {
    action();
    repeatInMicrotasks(count - 1, action);
  });
}

/** Returns a stand-in whose methods, getters and setters run on the device. Data is returned as it is. */
function bindToDevice(device: Host, value: unknown): unknown {
  if (Object(value) !== value || isData(value as object)) return value;
  const subject = value as object;
  const methods = new WeakMap<Method, Method>();

  const apply = (method: Method, self: unknown, args: unknown[]): unknown => {
    // Private fields, and the platform's own objects, need the real object as `this`.
    const receiver = self === standIn ? subject : self;
    const result = runWithPromisesOn(device, () => Reflect.apply(method, receiver, args));
    return result === subject ? standIn : result;
  };

  // The Proxy of a frozen object must give the real members, so a copy is its target.
  const isFrozen = typeof subject === 'object' && Object.isFrozen(subject);
  const standIn: object = new Proxy(isFrozen ? unfrozenCopyOf(subject) : subject, {
    apply: (method, self, args) => apply(method as Method, self, args),
    get(target, key): unknown {
      const member: unknown = runOn(device, () => Reflect.get(subject, key));
      if (typeof member !== 'function' || key === 'constructor') return member;
      if (isConstant(target, key)) return member;
      const method = member as Method;
      if (!methods.has(method)) methods.set(method, new Proxy(method, { apply }));
      return methods.get(method);
    },
    set: (_, key, given) => runOn(device, () => Reflect.set(subject, key, given)),
  });
  return standIn;
}

function isData(value: object): boolean {
  const isDomNode = typeof Node === 'function' && value instanceof Node;
  return isDomNode || isBytes(value) || DATA_TAGS.includes(tagOf(value));
}

function unfrozenCopyOf(subject: object): object {
  return Object.setPrototypeOf({ ...subject }, Object.getPrototypeOf(subject));
}

/** Whether a Proxy is bound to give this member as it is. */
function isConstant(target: object, key: string | symbol): boolean {
  const descriptor = Object.getOwnPropertyDescriptor(target, key);
  return descriptor?.configurable === false && descriptor.writable === false;
}

// A server's code shares Node's `process` object with the test runner. These patches give each server
// process its own exit, exit code and signal listeners.
import { combineUndos, type Undo } from '../../../base/disposer.js';
import { nodeModule, realProcess } from '../../../base/node-module.js';
import { inNextTask } from '../../../base/real-clock.js';
import {
  currentHost,
  hostEndedError,
  isHostEndedError,
  runOn,
} from '../../../network/current-host.js';
import {
  isServerProcess,
  type ProcessObject,
  type ServerProcess,
} from '../../../network/server-process.js';
import { intercept } from '../../patch.js';
import { activeRouter } from '../router.js';

type AnyFunction = (...args: unknown[]) => unknown;

const SIGNAL = /^SIG[A-Z\d]+$/;
const ERROR_EVENTS: unknown[] = [
  'uncaughtException',
  'uncaughtExceptionMonitor',
  'unhandledRejection',
];
const LISTENER_METHODS = [
  'on',
  'addListener',
  'prependListener',
  'once',
  'prependOnceListener',
  'off',
  'removeListener',
  'removeAllListeners',
  'listeners',
  'rawListeners',
  'listenerCount',
];
/** The exit code that a shell shows after `process.abort()`. */
const ABORTED = 134;

export function createProcessObject(process: ServerProcess): ProcessObject {
  const { EventEmitter } = nodeModule<typeof import('node:events')>('node:events')!;
  const runnersCodes = processObjects().map((object) => ({ object, code: object.exitCode }));

  function takeExitCode(): number {
    let assigned = 0;
    for (const { object, code } of runnersCodes) {
      if (object.exitCode === code) continue;
      assigned = Number(object.exitCode ?? 0);
      object.exitCode = code;
    }
    return assigned;
  }
  process.own(takeExitCode);
  return { listeners: new EventEmitter(), takeExitCode };
}

/** Until the undo, what a server's code does to `process` reaches only its own `ServerProcess`. */
export function patchProcessObject(): Undo {
  return combineUndos(
    processObjects().flatMap((object) => [
      ...LISTENER_METHODS.map((name) => patchListenerMethod(object, name)),
      patchEmit(object),
      patchKill(object),
      patchExit(object, 'exit', (code) => (code == null ? undefined : Number(code))),
      patchExit(object, 'abort', () => ABORTED),
    ]),
  );
}

/** Jest gives each test file a copy of Node's own. */
function processObjects(): NodeJS.Process[] {
  return [...new Set([realProcess()!, globalThis.process])];
}

function isSignal(name: unknown): name is string {
  return typeof name === 'string' && SIGNAL.test(name);
}

function isOwnEvent(name: unknown): name is string {
  return name === 'exit' || name === 'beforeExit' || isSignal(name);
}

function patchListenerMethod(object: object, name: string): Undo {
  const isOwnMethod = Object.hasOwn(object, name);
  return intercept<AnyFunction>(object, name, 'own process', (original, self, args) => {
    const host = currentHost();
    const listeners = isServerProcess(host) && isOwnEvent(args[0]) && host.object?.listeners;
    if (listeners) {
      const result: unknown = Reflect.apply(Reflect.get(listeners, name), listeners, args);
      return result === listeners ? self : result;
    }
    // An inherited method is looked up again, since it may have been patched after this one.
    const inherited: unknown = Reflect.get(Object.getPrototypeOf(object), name);
    return Reflect.apply(isOwnMethod ? original : (inherited as AnyFunction), self, args);
  });
}

function patchEmit(object: NodeJS.Process): Undo {
  return intercept<AnyFunction>(object, 'emit', 'own process', (original, self, args) => {
    const host = currentHost();
    const [name, ...rest] = args;
    if (isServerProcess(host) && isOwnEvent(name)) {
      // A copy of Node's `exit()`, such as a named import, has missed our patch and is now under way.
      if (name === 'exit' && Reflect.get(object, '_exiting')) {
        Reflect.set(object, '_exiting', false);
        exit(host, undefined);
      }
      return host.object?.listeners.emit(name, ...rest) ?? false;
    }
    // A test that emits a signal by hand means it for its servers.
    if (isSignal(name)) {
      for (const { process } of activeRouter()?.network.instances ?? []) {
        process?.emit(name, ...rest);
      }
    }
    return Reflect.apply(original, self, args);
  });
}

/** Some frameworks, such as NestJS, end a shutdown by sending the signal to themselves once more. */
function patchKill(object: NodeJS.Process): Undo {
  return intercept<AnyFunction>(object, 'kill', 'own process', (original, self, args) => {
    const host = currentHost();
    const [pid, given = 'SIGTERM'] = args;
    const signal = signalName(given);
    if (!isServerProcess(host) || Number(pid) !== object.pid || !signal) {
      return Reflect.apply(original, self, args);
    }
    if (signal !== 'SIGKILL' && host.listensFor(signal)) {
      activeRouter()?.network.scheduler.post(() => host.emit(signal, signal));
      return true;
    }
    host.end();
    return stopCode();
  });
}

function signalName(given: unknown): string | undefined {
  const { signals } = nodeModule<typeof import('node:os')>('node:os')!.constants;
  return Object.entries(signals).find(([name, number]) => given === name || given === number)?.[0];
}

function patchExit(
  object: object,
  name: string,
  toCode: (given: unknown) => number | undefined,
): Undo {
  return intercept<AnyFunction>(object, name, 'own process', (original, self, args) => {
    const host = currentHost();
    if (!isServerProcess(host)) return Reflect.apply(original, self, args);
    return exit(host, toCode(args[0]));
  });
}

function exit(process: ServerProcess, code: number | undefined): never {
  process.exit(code);
  return stopCode();
}

/** The real `process.exit()` never returns. Ours throws, and keeps that error from the test runner. */
function stopCode(): never {
  activeRouter()?.network.atEnd(hideHostEndedErrors());
  // The installation may end before Node has looked for unhandled rejections.
  runOn(undefined, () => inNextTask(hideHostEndedErrors()));
  throw hostEndedError();
}

function hideHostEndedErrors(): Undo {
  return intercept<AnyFunction>(realProcess()!, 'emit', 'hide exits', (original, self, args) => {
    const [name, error] = args;
    if (ERROR_EVENTS.includes(name) && isHostEndedError(error)) return true;
    return Reflect.apply(original, self, args);
  });
}

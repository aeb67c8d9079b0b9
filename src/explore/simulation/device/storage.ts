// Each named device has a `localStorage` and a `sessionStorage` of its own, which begin empty.
import { combineUndos, type Undo } from '../../../base/disposer.js';
import type { Global } from '../../../base/global.js';
import type { Device } from '../../../network/device.js';
import { intercept } from '../../../platform/patch.js';
import { overrideMember } from './override-member.js';

type StorageName = 'localStorage' | 'sessionStorage';
type Method = (...args: unknown[]) => unknown;

const METHOD_NAMES = ['getItem', 'setItem', 'removeItem', 'key', 'clear'];

/** `namedDevice` gives the device of the running code, unless that is the scenario's own. */
export function divideStorage(
  global: Partial<Global>,
  namedDevice: () => Device | undefined,
): Undo {
  const undos: Undo[] = [];
  for (const name of ['localStorage', 'sessionStorage'] as const) {
    const stores = new Map<Device, Storage>();
    const ownStore = (): Storage | undefined => {
      const device = namedDevice();
      if (device && !stores.has(device)) stores.set(device, createStorage(global));
      return device && stores.get(device);
    };
    const real = realStorage(global, name);
    if (real) undos.push(divertCopies(real, name, ownStore));
    for (const owner of new Set([global, global.window])) {
      if (!owner || !(name in owner)) continue;
      undos.push(overrideMember(owner, name, { get: (read) => ownStore() ?? read() }));
    }
  }
  return combineUndos(undos);
}

function realStorage(global: Partial<Global>, name: StorageName): Storage | undefined {
  // Node warns of any reading of its own `localStorage`, if that has no file.
  if (!global.document) return undefined;
  try {
    return global[name];
  } catch {
    return undefined; // A page with no origin has none.
  }
}

/** A library may have kept the real store as it loaded. Its calls of that are for the device that makes them. */
function divertCopies(real: Storage, purpose: string, ownStore: () => Storage | undefined): Undo {
  const divert = (method: string): Undo =>
    intercept<Method>(
      Object.getPrototypeOf(real) ?? {},
      method,
      purpose,
      (original, self, args) => {
        const store = self === real ? ownStore() : undefined;
        return Reflect.apply(store ? store[method] : original, self, args);
      },
    );
  return combineUndos(METHOD_NAMES.map(divert));
}

/** As with the real one, each item is also a property. */
function createStorage({ Storage }: Partial<Global>): Storage {
  const items = new Map<string, string>();
  const members = {
    get length(): number {
      return items.size;
    },
    key: (index: number) => [...items.keys()][index] ?? null,
    getItem: (key: unknown) => items.get(String(key)) ?? null,
    setItem(key: unknown, value: unknown): void {
      items.set(String(key), String(value));
    },
    removeItem(key: unknown): void {
      items.delete(String(key));
    },
    clear: () => items.clear(),
  };
  return new Proxy(Object.create(Storage?.prototype ?? Object.prototype) as Storage, {
    get(target, key): unknown {
      if (Object.hasOwn(members, key)) return Reflect.get(members, key);
      return key in target ? Reflect.get(target, key) : items.get(key as string);
    },
    set(_, key, value): boolean {
      members.setItem(key, value);
      return true;
    },
    deleteProperty(_, key): boolean {
      members.removeItem(key);
      return true;
    },
    has: (target, key) => key in members || key in target || items.has(key as string),
    ownKeys: () => [...items.keys()],
    getOwnPropertyDescriptor(_, key): PropertyDescriptor | undefined {
      const value = items.get(key as string);
      if (value === undefined) return undefined;
      return { value, writable: true, enumerable: true, configurable: true };
    },
  });
}

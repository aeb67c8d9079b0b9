// The platform's clocks and sources of chance. Libraries copy them as they load, so a forwarder stands
// in for each from then on. Its handler is empty, and it changes nothing, until it is diverted.
import { nodeModule } from '../../base/node-module.js';
import { replaceMembers } from '../shadow.js';

type Method = (...args: never[]) => unknown;
type Forwarder = { readonly proxy: Method; readonly handler: ProxyHandler<Method> };

/** On the function itself, as Jest's test files share Node's modules and not their globals. */
const FORWARDER = Symbol.for('ws-double.forwarder');

const forwarderOf = (method: Method): Forwarder | undefined => Reflect.get(method, FORWARDER);

/** Who has each of them now. */
function owners(): Record<Source, (object | undefined)[]> {
  const { process, performance, crypto } = globalThis as Partial<typeof globalThis>;
  const node = nodeModule<typeof import('node:crypto')>('node:crypto');
  const timing = nodeModule<typeof import('node:perf_hooks')>('node:perf_hooks');
  return {
    'Date.now': [Date],
    'performance.now': [performance, timing?.performance],
    'hrtime.bigint': [process?.hrtime],
    'process.hrtime': [process],
    'process.uptime': [process],
    'Math.random': [Math],
    'crypto.getRandomValues': [crypto, node?.webcrypto],
    'crypto.randomUUID': [crypto, node?.webcrypto, node],
    'crypto.randomBytes': [node],
    'crypto.randomFill': [node],
    'crypto.randomFillSync': [node],
    'crypto.randomInt': [node],
  };
}

export type Source =
  | 'Date.now'
  | 'performance.now'
  | 'hrtime.bigint'
  | `process.${'hrtime' | 'uptime'}`
  | 'Math.random'
  | `crypto.${'getRandomValues' | `random${'UUID' | 'Bytes' | 'Fill' | 'FillSync' | 'Int'}`}`;

export type Diversions = Partial<
  Record<Source, (original: Method, self: unknown, args: never[]) => unknown>
>;

/** Each function, with the object that has it as its own. */
function findSources(): [Source, holder: object, key: string][] {
  return Object.entries(owners()).flatMap(([source, list]) =>
    list.flatMap((owner): [Source, object, string][] => {
      const key = source.split('.')[1]!;
      let holder: object | null | undefined = owner;
      while (holder && !Object.hasOwn(holder, key)) holder = Object.getPrototypeOf(holder);
      const isMethod = holder && typeof Reflect.get(owner!, key) === 'function';
      return isMethod ? [[source as Source, holder!, key]] : [];
    }),
  );
}

const placed = /* @__PURE__ */ new Map<Forwarder, Source>();

export function forwardSources(): void {
  let isNew = false;
  for (const [source, holder, key] of findSources()) {
    const { value, writable } = Object.getOwnPropertyDescriptor(holder, key)!;
    if (!writable) continue;
    let forwarder = forwarderOf(value);
    if (!forwarder) {
      const handler = {};
      forwarder = { proxy: new Proxy(value, handler), handler };
      if (!Reflect.defineProperty(value, FORWARDER, { value: forwarder })) continue;
      isNew ||= key === 'randomBytes';
    }
    Reflect.set(holder, key, forwarder.proxy);
    placed.set(forwarder, source);
  }
  if (isNew) nodeModule<typeof import('node:module')>('node:module')?.syncBuiltinESMExports?.();
}

/** Diverts the forwarders, and whatever a test has put in their place since. Returns the undo. */
export function divertSources(diversions: Diversions): () => void {
  const undos: (() => void)[] = [];
  for (const [{ handler }, source] of placed) {
    if (!diversions[source]) continue;
    handler.apply = diversions[source] as never;
    undos.push(() => delete handler.apply);
  }
  for (const [source, holder, key] of findSources()) {
    const [method, apply] = [Reflect.get(holder, key) as Method, diversions[source] as never];
    if (!apply || forwarderOf(method)?.handler.apply === apply) continue;
    const handler: ProxyHandler<Method> = { apply };
    undos.push(
      replaceMembers(holder, { [key]: new Proxy(method, handler) }),
      () => delete handler.apply,
    );
  }
  return () => undos.reverse().forEach((undo) => undo());
}

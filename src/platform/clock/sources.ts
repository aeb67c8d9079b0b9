// The platform's clocks and sources of chance. Libraries copy them as they load, so a forwarder stands
// in for each from then on. A forwarder changes nothing until it is diverted.
import { combineUndos, type Undo } from '../../base/disposer.js';
import { nodeModule } from '../../base/node-module.js';
import {
  createForwarder,
  divert,
  forwarderOf,
  placeForwarder,
  replaceMembers,
  type CallHandler,
  type Forwarder,
} from '../patch.js';

type Method = (...args: never[]) => unknown;

/** The objects through which each source is reached now. */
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

export type Diversions = Partial<Record<Source, CallHandler<Method>>>;

/** A source's function, as a member of the object that has it as its own. */
interface Location {
  readonly source: Source;
  readonly holder: object;
  readonly name: string;
}

function locateSources(): Location[] {
  const locations: Location[] = [];
  for (const [source, list] of Object.entries(owners())) {
    const name = source.split('.')[1]!;
    for (const owner of list) {
      if (!owner || typeof Reflect.get(owner, name) !== 'function') continue;
      let holder: object | null = owner;
      while (holder && !Object.hasOwn(holder, name)) holder = Object.getPrototypeOf(holder);
      if (holder) locations.push({ source: source as Source, holder, name });
    }
  }
  return locations;
}

/** The forwarders that this copy of the package has placed or found, each with its source. */
const placed = /* @__PURE__ */ new Map<Forwarder, Source>();

/** Puts a forwarder in place of each source, permanently. A second call changes only what is new. */
export function forwardSources(): void {
  let hasChangedNodeCrypto = false;
  for (const { source, holder, name } of locateSources()) {
    const isNew = !forwarderOf(Reflect.get(holder, name));
    const forwarder = placeForwarder(holder, name);
    if (forwarder) placed.set(forwarder, source);
    if (isNew && source === 'crypto.randomBytes') hasChangedNodeCrypto = true;
  }
  // Named imports from `node:crypto` see the change only after this call, which is slow.
  if (hasChangedNodeCrypto) {
    nodeModule<typeof import('node:module')>('node:module')?.syncBuiltinESMExports?.();
  }
}

/** Diverts the forwarders, and whatever a test has put in their place since, such as a fake clock. */
export function divertSources(diversions: Diversions): Undo {
  const undos: Undo[] = [];
  for (const [forwarder, source] of placed) {
    const handler = diversions[source];
    if (handler) undos.push(divert(forwarder, handler));
  }
  for (const { source, holder, name } of locateSources()) {
    const method = Reflect.get(holder, name) as Method;
    const handler = diversions[source];
    if (!handler || forwarderOf(method)?.traps.apply === handler) continue;
    const temporary = createForwarder(method);
    undos.push(replaceMembers(holder, { [name]: temporary.standIn }), divert(temporary, handler));
  }
  return combineUndos(undos);
}

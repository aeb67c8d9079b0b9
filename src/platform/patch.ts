// platform/ holds all that touches a global or a Node module. This file is its one way to change them.
//
// A test may put a spy or a fake clock over one of our patches, and remove the two in either order.
// So undoing a patch never removes a function that somebody else has put there. If their removal
// brings our function back later, that function still works, and `sweepPatches()` removes it.
import { combineUndos, type Undo } from '../base/disposer.js';
import { nodeGlobal } from '../base/node-module.js';
import { readShared, writeShared } from '../base/shared.js';

type AnyFunction = (...args: never[]) => unknown;

/** Runs in place of a function, and may call the original. */
export type CallHandler<Original extends AnyFunction> = (
  original: Original,
  self: unknown,
  args: Parameters<Original>,
) => unknown;

/** A stand-in that `intercept()` has made. */
interface Interception {
  readonly purpose: string;
  readonly original: AnyFunction;
  holders: number;
  undo: Undo;
}

/** Functions of ours that were covered when their patch was undone, each with what it had replaced. */
type Covered = WeakMap<object, PropertyDescriptor | undefined>;

interface Registry {
  readonly interceptions: WeakMap<object, Interception>;
  /** By the patched object, and then by the member's name. */
  readonly covered: Map<object, Map<string, Covered>>;
  /** Functions of ours from which a cover was taken off. The cover's owner may yet put them back. */
  readonly reclaimed: WeakSet<object>;
}

/** All copies of the package on one global share the registry. */
function registry(): Registry {
  return (writeShared<{ patches: Registry }>().patches ??= {
    interceptions: new WeakMap(),
    covered: new Map(),
    reclaimed: new WeakSet(),
  });
}

function readRegistry(): Registry | undefined {
  return readShared<{ patches: Registry }>()?.patches;
}

const NOTHING_TO_UNDO: Undo = () => {};

/** Returns what puts the member back exactly as it is now, whatever has happened to it by then. */
export function saveMember(owner: object, name: string): Undo {
  const saved = Object.getOwnPropertyDescriptor(owner, name);
  return () => putBack(owner, name, saved);
}

/** Gives an object its own value for this member. Returns nothing if the object refuses. */
export function replaceMember(owner: object, name: string, value: unknown): Undo | undefined {
  uncover(owner, name);
  const before = Object.getOwnPropertyDescriptor(owner, name);
  const configurable = before?.configurable ?? true;
  if (!Reflect.defineProperty(owner, name, { value, writable: true, configurable })) {
    return undefined;
  }
  if (typeof value !== 'function') return () => putBack(owner, name, before);

  // The function may have been covered in an earlier patch, and must not be swept away during this one.
  coveredIn(owner, name)?.delete(value);
  return () => {
    const isCovered = ownValue(owner, name) !== value;
    const wasReclaimed = readRegistry()?.reclaimed.delete(value);
    if (!isCovered) {
      putBack(owner, name, before);
      uncover(owner, name);
    }
    if (isCovered || wasReclaimed) noteCovered(owner, name).set(value, before);
  };
}

/** Returns a function that takes off whatever has been put over this member since now. */
export function prepareReclaim(owner: object, name: string): Undo {
  const saved = Object.getOwnPropertyDescriptor(owner, name);
  return () => {
    if (typeof saved?.value === 'function' && ownValue(owner, name) !== saved.value) {
      registry().reclaimed.add(saved.value);
    }
    putBack(owner, name, saved);
  };
}

/** Removes each function of ours that somebody has put back after its patch was undone. */
export function sweepPatches(): void {
  for (const [owner, byName] of readRegistry()?.covered ?? []) {
    for (const name of byName.keys()) uncover(owner, name);
  }
}

/** As it goes, a fake clock of sinon's deletes each global that lacks the mark which it gave its own. */
export function copyClockMark<StandIn extends object>(original: object, standIn: StandIn): StandIn {
  const { hadOwnProperty } = original as { hadOwnProperty?: boolean };
  return hadOwnProperty ? Object.assign(standIn, { hadOwnProperty }) : standIn;
}

/** Assigns a member through its setter, for one that cannot be redefined. Returns nothing if that has no effect. */
export function assignMember(owner: object, name: string, value: unknown): Undo | undefined {
  const before: unknown = Reflect.get(owner, name);
  const undo = (): void => {
    Reflect.set(owner, name, before);
  };
  if (Reflect.set(owner, name, value) && Reflect.get(owner, name) === value) return undo;
  undo();
  return undefined;
}

/** Replaces as many of these members as the object allows. */
export function replaceMembers(owner: object, members: Record<string, unknown>): Undo {
  const undos = Object.entries(members).map(([name, value]) => replaceMember(owner, name, value));
  return combineUndos(undos.filter((undo) => undo !== undefined));
}

/** Replaces a member only while `action` runs. */
export function withMember<T>(owner: object, name: string, value: unknown, action: () => T): T {
  const undo = replaceMember(owner, name, value);
  try {
    return action();
  } finally {
    undo?.();
  }
}

/** Gives an object its own getter and setter for this member. */
export function replaceAccessor(
  owner: object,
  name: string,
  accessor: Pick<PropertyDescriptor, 'get' | 'set'>,
): Undo {
  const undo = saveMember(owner, name);
  Object.defineProperty(owner, name, { ...accessor, configurable: true });
  return undo;
}

/**
 * Replaces a function that code may copy and keep, such as `setTimeout`. After the undo, such a copy
 * calls whatever the member is by then, and the original if that would lead back to the copy itself.
 * `create` is given the stand-in, and returns what the stand-in does until the undo.
 */
export function replaceFunction(
  owner: object,
  name: string,
  create: (standIn: AnyFunction) => AnyFunction,
): Undo {
  uncover(owner, name);
  const original = Reflect.get(owner, name) as AnyFunction;
  let state: 'patched' | 'forwarding' | 'bypassed' = 'patched';

  const standIn = (...args: never[]): unknown => {
    if (state === 'patched') return replacement(...args);
    if (state === 'bypassed') return original(...args);
    state = 'bypassed';
    try {
      return (Reflect.get(owner, name) as AnyFunction)(...args);
    } finally {
      state = 'forwarding';
    }
  };
  const replacement = create(standIn);
  Object.assign(standIn, replacement);
  const undo = replaceMember(owner, name, copyClockMark(original, standIn));
  return () => {
    // A spy that covers the stand-in would otherwise see each call twice.
    state = ownValue(owner, name) === standIn ? 'forwarding' : 'bypassed';
    undo?.();
  };
}

/**
 * Puts a handler in front of a function or a class, if the object has one of that name. The stand-in
 * is a Proxy, so a spy under it keeps its members.
 *
 * A member can have several handlers, and the newest runs first. Callers that give the same `purpose`
 * share one handler, which stays until the last of them has undone it. A copy of the stand-in calls
 * its handler even after that, so a handler passes the call on when it has nothing to do.
 */
export function intercept<Original extends AnyFunction>(
  owner: object,
  name: string,
  purpose: string,
  handler: CallHandler<Original> | ProxyHandler<Original>,
): Undo {
  uncover(owner, name);
  const current: unknown = Reflect.get(owner, name);
  if (typeof current !== 'function') return NOTHING_TO_UNDO;

  let interception = findInterception(current, purpose);
  if (!interception) {
    const original = current as Original;
    const standIn = new Proxy(
      original,
      typeof handler === 'function' ? { apply: handler } : handler,
    );
    const undo = replaceMember(owner, name, standIn);
    if (!undo) return NOTHING_TO_UNDO;
    interception = { purpose, original, holders: 0, undo };
    registry().interceptions.set(standIn, interception);
  }
  return hold(interception);
}

/** A stand-in for code to copy. Without traps it changes nothing. */
export interface Forwarder<Original extends object = AnyFunction> {
  readonly standIn: Original;
  /** The traps of the stand-in's Proxy, which may change at any time. */
  readonly traps: ProxyHandler<Original>;
}

/** The key is on the function itself, as Jest's test files share Node's modules and not their globals. */
const FORWARDER = Symbol.for('ws-double.forwarder');

export function createForwarder<Original extends object>(
  original: Original,
  traps: ProxyHandler<Original> = {},
): Forwarder<Original> {
  return { standIn: new Proxy(original, traps), traps };
}

/** The forwarder that this function is, or that has been made for it. */
export function forwarderOf(original: object): Forwarder | undefined {
  const forwarder = Object.getOwnPropertyDescriptor(original, FORWARDER)?.value;
  return forwarder as Forwarder | undefined;
}

/**
 * Permanently puts a forwarder in place of a function that libraries copy as they load, such as `Date.now`, so that
 * their copies can be diverted later. Returns nothing if the function cannot be replaced.
 */
export function placeForwarder(owner: object, name: string): Forwarder | undefined {
  const { value: original, writable } = Object.getOwnPropertyDescriptor(owner, name) ?? {};
  if (!writable) return undefined;
  let forwarder = forwarderOf(original);
  if (!forwarder) {
    forwarder = createLastingForwarder(original);
    if (!Reflect.defineProperty(original, FORWARDER, { value: forwarder })) return undefined;
  }
  replaceMember(owner, name, forwarder.standIn);
  return forwarder;
}

/**
 * Node's modules outlive Jest's test files, and any object of a file's realm keeps that whole realm in
 * memory. So the parts of this forwarder are made in Node's own realm.
 */
function createLastingForwarder(original: AnyFunction): Forwarder {
  const LastingObject = nodeGlobal<ObjectConstructor>('Object') ?? Object;
  const LastingProxy = nodeGlobal<ProxyConstructor>('Proxy') ?? Proxy;
  const traps = new LastingObject();
  return Object.assign(new LastingObject(), { standIn: new LastingProxy(original, traps), traps });
}

/** Sends each call of a forwarder, and of its copies, to `handler`. */
export function divert({ traps }: Forwarder, handler: CallHandler<AnyFunction>): Undo {
  traps.apply = handler as ProxyHandler<AnyFunction>['apply'];
  return () => {
    delete traps.apply;
  };
}

/** Looks through our stand-ins, from the member down to the first function that is somebody else's. */
function findInterception(member: object, purpose: string): Interception | undefined {
  const interception = registry().interceptions.get(member);
  if (!interception) return undefined;
  if (interception.purpose === purpose && interception.holders > 0) return interception;
  return findInterception(interception.original, purpose);
}

function hold(interception: Interception): Undo {
  let isHeld = true;
  interception.holders++;
  return () => {
    if (!isHeld) return;
    isHeld = false;
    interception.holders--;
    if (interception.holders === 0) interception.undo();
  };
}

function ownValue(owner: object, name: string): unknown {
  return Object.getOwnPropertyDescriptor(owner, name)?.value;
}

function putBack(owner: object, name: string, descriptor: PropertyDescriptor | undefined): void {
  if (descriptor) Reflect.defineProperty(owner, name, descriptor);
  else Reflect.deleteProperty(owner, name);
}

function coveredIn(owner: object, name: string): Covered | undefined {
  return readRegistry()?.covered.get(owner)?.get(name);
}

function noteCovered(owner: object, name: string): Covered {
  const { covered } = registry();
  if (!covered.has(owner)) covered.set(owner, new Map());
  const byName = covered.get(owner)!;
  if (!byName.has(name)) byName.set(name, new WeakMap());
  return byName.get(name)!;
}

/** Finishes the undo of each patch that was covered, and has come back to the top since. */
function uncover(owner: object, name: string): void {
  const covered = coveredIn(owner, name);
  const value = covered && (ownValue(owner, name) as object);
  if (!value || !covered.has(value)) return;
  putBack(owner, name, covered.get(value));
  covered.delete(value);
  uncover(owner, name);
}

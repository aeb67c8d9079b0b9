/**
 * Hides Node's own `WebSocket` from the suite that calls this. In its place the fake has Node's
 * constructor and ErrorEvent, and a relay has Node's traces, and not a browser's.
 */
export function withoutNodesClass() {
  const inNode = Symbol.for('nodejs.event_target') in EventTarget;
  const native = inNode && Object.getOwnPropertyDescriptor(globalThis, 'WebSocket');
  beforeAll(() => void (native && delete globalThis.WebSocket));
  afterAll(() => void (native && Object.defineProperty(globalThis, 'WebSocket', native)));
}

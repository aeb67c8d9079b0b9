/** Gives an object an own value for this member. Returns the undo, or nothing if the object refuses. */
export function replaceMember(
  object: object,
  name: string,
  value: unknown,
): (() => void) | undefined {
  const before = Object.getOwnPropertyDescriptor(object, name);
  const configurable = before?.configurable ?? true;
  if (!Reflect.defineProperty(object, name, { value, writable: true, configurable })) return;
  return () =>
    before ? Reflect.defineProperty(object, name, before) : Reflect.deleteProperty(object, name);
}

/** The same for several, as far as it allows. */
export function replaceMembers(object: object, members: Record<string, unknown>): () => void {
  const undos = Object.keys(members).map((name) => replaceMember(object, name, members[name]));
  return () => undos.forEach((undo) => undo?.());
}

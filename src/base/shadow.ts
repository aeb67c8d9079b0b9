/** Gives an object own values for these members, as far as it allows. Returns the undo. */
export function shadow(object: object, members: Record<string, unknown>): () => void {
  const undos = Object.entries(members).map(([name, value]) => {
    const before = Object.getOwnPropertyDescriptor(object, name);
    Reflect.defineProperty(object, name, {
      value,
      writable: true,
      configurable: before?.configurable ?? true,
    });
    return () =>
      before ? Reflect.defineProperty(object, name, before) : Reflect.deleteProperty(object, name);
  });
  return () => undos.forEach((undo) => undo());
}

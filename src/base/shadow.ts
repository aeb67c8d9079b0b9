/** Gives an object own values for these members, as far as it allows. Returns the undo. */
export function shadow(object: object, members: Record<string, unknown>): () => void {
  const before = Object.getOwnPropertyDescriptors(object);
  for (const [name, value] of Object.entries(members)) {
    Reflect.defineProperty(object, name, { value, configurable: true });
  }
  return () => {
    for (const name of Object.keys(members)) {
      if (before[name]) Reflect.defineProperty(object, name, before[name]);
      else Reflect.deleteProperty(object, name);
    }
  };
}

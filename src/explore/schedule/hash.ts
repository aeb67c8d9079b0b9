// Small hashes. The order of a search under a limit depends on these formulas.

const LARGE_ODD_NUMBER = 0x9e3779b1;

/** Adds a number to a 32-bit hash. */
export function addToHash(hash: number, part: number): number {
  const product = Math.imul((hash ^ part) + 1, LARGE_ODD_NUMBER);
  // A product's high bits depend on all the bits of its factors, and its low bits do not.
  return product ^ (product >>> 15);
}

export function hashOf(...parts: number[]): number {
  let hash = 0;
  for (const part of parts) hash = addToHash(hash, part);
  return hash;
}

export function hashText(text: string): number {
  let hash = 0;
  for (let index = 0; index < text.length; index++) hash = addToHash(hash, text.charCodeAt(index));
  return hash;
}

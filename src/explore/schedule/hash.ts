/** Adds a number to a 32-bit hash. The order of a search under a limit depends on this formula. */
export function addToHash(hash: number, part: number): number {
  return (Math.imul(hash, 31) + part) | 0;
}

// A request passes several patches on its way out. The first that leaves it real tells the others here.
let depth = 0;

/** Runs code whose sockets the patches are to leave real. */
export function dialForReal<T>(dial: () => T): T {
  depth++;
  try {
    return dial();
  } finally {
    depth--;
  }
}

export function isDiallingForReal(): boolean {
  return depth > 0;
}

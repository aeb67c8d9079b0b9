let depth = 0;

/** Runs code whose sockets are known to be real. */
export function passingOn<T>(dial: () => T): T {
  depth++;
  try {
    return dial();
  } finally {
    depth--;
  }
}

export const isPassedOn = (): boolean => depth > 0;

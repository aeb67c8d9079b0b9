export const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

export function check(what, actual, expected) {
  if (actual !== expected) throw new Error(`${what}: ${actual}, where ${expected} was due.`);
}

/**
 * The median of what each sampler returns. They take turns, and each round begins with another, so
 * that none has the quiet moments of the machine to itself. The first rounds only warm up.
 */
export async function interleave(samplers, rounds, warmUp = 3) {
  const names = Object.keys(samplers);
  const samples = mapValues(samplers, () => []);
  for (let round = 0; round < warmUp + rounds; round++) {
    for (let turn = 0; turn < names.length; turn++) {
      const name = names[(round + turn) % names.length];
      await new Promise((resolve) => setTimeout(resolve));
      const sample = await samplers[name]();
      if (round >= warmUp) samples[name].push(sample);
    }
  }
  return mapValues(samples, median);
}

export const mapValues = (object, change) =>
  Object.fromEntries(Object.entries(object).map(([name, value]) => [name, change(value, name)]));

/** One test is too quick for the clock, so a sample is the mean of as many as fit in 50 ms. */
export async function meanOf(test) {
  const start = performance.now();
  let count = 0;
  for (; performance.now() - start < 50; count++) await test();
  return (performance.now() - start) / count;
}

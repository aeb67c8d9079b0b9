type Sequence = string | Uint8Array;

/** How many characters or bytes the two have in common at their start, and then at their end. */
export function commonEnds(one: Sequence, other: Sequence): [start: number, end: number] {
  const shortest = Math.min(one.length, other.length);
  let start = 0;
  let end = 0;
  while (start < shortest && one[start] === other[start]) start++;
  while (end < shortest - start && one.at(-1 - end) === other.at(-1 - end)) end++;
  return [start, end];
}

/** Such as "1.5 s". */
export function seconds(milliseconds: number): string {
  return `${milliseconds / 1000} s`;
}

/** Such as "1 run" or "10,000 runs". */
export function countOf(count: number, noun: string): string {
  return `${count.toLocaleString('en')} ${noun}${count === 1 ? '' : 's'}`;
}

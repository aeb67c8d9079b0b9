import { currentInstallation } from '../installation/current.js';

/** Prints it now, as the test may yet pass, and keeps it as a hint for a failure. */
export function warnWithHint(text: string): void {
  currentInstallation()?.hints.add(text);
  console.warn(`ws-double: ${text}`);
}

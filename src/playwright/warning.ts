import { currentInstallation } from '../installation/current.js';

/** Prints the warning now, since the test may yet pass, and also keeps it as a hint for a failure. */
export function warnWithHint(text: string): void {
  currentInstallation()?.hints.add(text);
  console.warn(`ws-double: ${text}`);
}

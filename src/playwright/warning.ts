import { currentInstallation } from '../installation/current.js';

/** Prints it now, as the test may yet pass, and keeps it as a clue for a failure. */
export function warnWithClue(text: string): void {
  currentInstallation()?.clues.add(text);
  console.warn(`ws-double: ${text}`);
}

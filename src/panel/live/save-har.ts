import { afterDelay } from '../../base/real-clock.js';
import { toHar } from '../../servers/recording/to-har.js';
import { element } from './element.js';

/** A browser reads the file some time after the click, and does not say when. */
const KEEP_FILE_MS = 10_000;

/** Lets the browser download all connections as a HAR file. */
export function saveHar(): void {
  const file = new Blob([JSON.stringify(toHar(), null, 2)], { type: 'application/json' });
  const href = URL.createObjectURL(file);
  element('a', { href, download: 'websockets.har' }).click();
  afterDelay(KEEP_FILE_MS, () => URL.revokeObjectURL(href), { keepsAlive: false });
}

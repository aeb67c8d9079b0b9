import { closing } from './closing.js';
import { construction } from './construction.js';
import { handshakes } from './handshakes.js';
import { listeners } from './listeners.js';
import { messages } from './messages.js';
import { webIdl } from './web-idl.js';

export const CASES = {
  ...construction,
  ...webIdl,
  ...handshakes,
  ...messages,
  ...closing,
  ...listeners,
};

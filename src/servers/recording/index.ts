export { relay } from './relay.js';
export type { RelayOptions } from './upstream.js';
export {
  serveRecording,
  type RecordingOptions,
  type RecordingServer,
  type UnplayedMessage,
} from './replay.js';
export { toHar, type Har } from './to-har.js';

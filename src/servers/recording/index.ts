// Real traffic in tests. `relay()` passes connections on to a real server, `toHar()` saves what went
// over them, and `serveRecording()` plays a saved HAR file back. The folder har/ reads such files.
export { relay } from './relay.js';
export type { RelayOptions } from './upstream.js';
export {
  serveRecording,
  type RecordingOptions,
  type RecordingServer,
  type UnplayedMessage,
} from './replay.js';
export { toHar, type Har } from './to-har.js';

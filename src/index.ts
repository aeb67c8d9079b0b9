export { connections, type Connections } from './installation/connections.js';
export { install, reset, uninstall, withMock } from './installation/install.js';
export type { InstallOptions } from './installation/install-options.js';
export type { UrlPattern } from './network/url-pattern.js';
export { advanceTime, advanceTimeAsync } from './servers/scripted/advance-time.js';
export { flushServers, flushServersAsync } from './servers/scripted/flush.js';
export { serve, type Server, type ServerHooks } from './servers/scripted/serve.js';
export type {
  CloseDetails,
  CloseHandshake,
  FakeWebSocket,
  HandshakeRequest,
  HandshakeResponse,
  MessageData,
  OpenHandshake,
  TranscriptEntry,
  WaitOptions,
} from './network/connection/public-types.js';

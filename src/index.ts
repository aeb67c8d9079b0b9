export { connections, type Connections } from './registry/connections.js';
export { install, reset, uninstall, withMock } from './registry/install.js';
export type { InstallOptions } from './registry/install-options.js';
export type { UrlPattern } from './registry/url-pattern.js';
export { flushServers, flushServersAsync } from './server/flush.js';
export { serve, type Server, type ServerHooks } from './server/serve.js';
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
} from './connection/public-types.js';

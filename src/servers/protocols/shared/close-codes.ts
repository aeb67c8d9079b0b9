// https://www.rfc-editor.org/rfc/rfc6455#section-7.4.1

export const NORMAL_CLOSURE = 1000;
export const PROTOCOL_ERROR = 1002;
/** What the client reports when the server's close frame has no code. */
export const NO_STATUS = 1005;
export const MESSAGE_TOO_BIG = 1009;
export const INTERNAL_ERROR = 1011;

// What a close frame may hold: https://www.rfc-editor.org/rfc/rfc6455#section-5.5
export const MAX_CONTROL_BYTES = 125;
/** The close code takes two of a control frame's bytes. */
export const MAX_REASON_BYTES = 123;

/** The codes that a `close` event has when no code, or no close frame, has come. */
export const NO_STATUS_CODE = 1005;
export const ABNORMAL_CODE = 1006;

/** https://www.rfc-editor.org/rfc/rfc6455#section-7.4, with the codes that IANA has added. */
export function isFrameCloseCode(code: number): boolean {
  const isStandard = (code >= 1000 && code <= 1003) || (code >= 1007 && code <= 1014);
  const isForApplications = code >= 3000 && code <= 4999;
  return isStandard || isForApplications;
}

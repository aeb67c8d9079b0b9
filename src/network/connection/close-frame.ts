export const MAX_CONTROL_BYTES = 125;
export const MAX_REASON_BYTES = 123;

/** https://www.rfc-editor.org/rfc/rfc6455#section-7.4, with the codes that IANA added. */
export function isFrameCloseCode(code: number): boolean {
  return (
    (code >= 1000 && code <= 1014 && (code < 1004 || code > 1006)) || (code >= 3000 && code <= 4999)
  );
}

const PARAMETER = /([?&][\w.%[\]-]{0,64}=)([^&#\s'"`]*[^&#\s'"`.,;:)])/g;
const SECRET_NAME =
  /token|secret|passw|pwd|credential|signature|bearer|session|ticket|jwt|(key|auth|authorization|[?&_-](sig|code|pass))(?![a-z])/i;

/** A JSON Web Token, whatever its parameter is called. */
const SECRET_VALUE = /^(Bearer(%20|\+))?eyJ[\w-]+\./;
const USER_INFO = /\b((?:ws|http)s?:\/\/)[^\s/@?#]+@/g;

/** A JSON member with text for its value, which may be cut short. */
const MEMBER = /("([\w-]{1,64})"\s*:\s*")((?:[^"\\]|\\.)+)/g;
/** In a body, these mostly are no secret. */
const PLAIN_NAME = /^(key|session)$|(?<!api|secret|private|access)[_-]?key$|[_-](code|pass|sig)$/i;
const LOOSE_SECRET = /\b(Bearer )[\w.~+/=-]{8,}|\beyJ[\w-]+\.[\w.-]*/g;

/** A subprotocol such as `openai-insecure-api-key.<key>`, or one that announces a secret in the next. */
const KEYED_PROTOCOL =
  /^(.*?(?:token|secret|bearer|jwt|ticket|key|auth(?:orization)?))([._=:-].{8,}|$)/i;
const OPAQUE = /^(.*?)(?=[\w+/=-]*\d)[\w+/=-]{24,}.*/;

/** The text with each value masked that is in a URL, and looks like a credential. */
export function mask(text: string): string {
  return text
    .replace(USER_INFO, '$1***@')
    .replace(PARAMETER, (whole, name: string, value: string) =>
      SECRET_NAME.test(name) || SECRET_VALUE.test(value) ? `${name}***` : whole,
    );
}

/** The same for a message or a body: JSON, a form, or a token in any text. */
export function maskBody(text: string): string {
  return mask(`&${text}`)
    .slice(1)
    .replace(MEMBER, (whole, start: string, name: string) =>
      SECRET_NAME.test(name) && !PLAIN_NAME.test(name) ? `${start}***` : whole,
    )
    .replace(LOOSE_SECRET, '$1***');
}

/** A browser can set no header on a handshake, so applications put their keys among the subprotocols. */
export function maskProtocols(protocols: readonly string[]): string[] {
  return protocols.map((protocol, at) => {
    const [, name, rest] = KEYED_PROTOCOL.exec(protocol) ?? [];
    if (rest) return `${name}${rest[0]}***`;
    const isAnnounced = KEYED_PROTOCOL.exec(protocols[at - 1] ?? '')?.[2] === '';
    return isAnnounced || SECRET_VALUE.test(protocol) ? '***' : protocol.replace(OPAQUE, '$1***');
  });
}

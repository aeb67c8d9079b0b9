// Hides what looks like a credential, so that reports and errors can be pasted or kept in CI logs.

/** Captures a query parameter's `?name=`, and its value without a sentence's closing punctuation. */
const QUERY_PARAMETER = /([?&][\w.%[\]-]{0,64}=)([^&#\s'"`]*[^&#\s'"`.,;:)])/g;

/** A name that suggests a secret. Short words count only where they end, so `author` is no match. */
const SECRET_NAME =
  /token|secret|passw|pwd|credential|signature|bearer|session|ticket|jwt|(key|auth|authorization|[?&_-](sig|pass)|[?&]code)(?![a-z])/i;

/** The kinds of code that let their holder in. Other codes, as of a country or an error, are no secret. */
const SECRET_CODE_NAME =
  /(auth|authorization|access|login|pass|pin|otp|mfa|2fa|sms|email|verify|verification|confirm|confirmation|activation|security|recovery|backup|reset|invite|invitation|join|pairing|device|user|grant|api)[_-]?code(?![a-z])/i;

/** A name that only describes a secret, such as `token_type`, or a key that opens nothing, such as `sort_key`. */
const HARMLESS_NAME =
  /(type|timeout|ttl|expires|expires[_-]?(in|at)|count|length|method|version|max[_-]?tokens|(sort|partition|foreign|cache|routing|group|row|idempotency|public|hot|mon)[_-]?key)=?$/i;

/** A switch, as in `new_session=true`. */
const HARMLESS_VALUE = /^(true|false|null|undefined)$/;

/** A JSON Web Token, which is a secret whatever its parameter is called. */
const JWT_VALUE = /^(Bearer(%20|\+))?eyJ[\w-]+\./;

/** The `user:password@` of a URL. Captures the scheme before it. */
const USER_INFO = /\b((?:ws|http)s?:\/\/)[^\s/@?#]+@/g;

/** A JSON member whose value is a string, perhaps cut short. Captures `"name": "`, and the name. */
const JSON_STRING_MEMBER = /("([\w-]{1,64})"\s*:\s*")((?:[^"\\]|\\.)+)/g;

/** The same in JSON that is itself inside a JSON string, as SockJS and Pusher send it. */
const ESCAPED_JSON_STRING_MEMBER =
  /(\\"([\w-]{1,64})\\"\s*:\s*\\")((?:\\\\\\["\\]|\\[^"]|[^"\\])+)/g;

/** Go's JSON encoder writes the `&` of a URL like this. */
const ESCAPED_AMPERSAND = '\\u0026';

/** Names that suggest a secret in a URL but seldom do in a body, such as `key` or `itemKey`. */
const HARMLESS_MEMBER_NAME =
  /^(key|session)$|(?<!api|secret|private|access)[_-]?key$|[_-](pass|sig)$/i;

/** A bearer token or a JSON Web Token anywhere in a text. Captures the word `Bearer`. */
const TOKEN_IN_TEXT = /\b(Bearer )[\w.~+/=-]{8,}|\beyJ[\w-]+\.[\w.-]*/g;

/**
 * A subprotocol that names a secret. Captures the name, and then the separator and secret that
 * follow, as in `openai-insecure-api-key.<key>`. The second capture is empty for `access_token`.
 */
const PROTOCOL_NAMING_SECRET =
  /^(.*?(?:token|secret|bearer|jwt|ticket|key|auth(?:orization)?))([._=:-].{8,}|$)/i;

/** A run of 24 or more base64 characters with a digit among them. Captures what comes before it. */
const RANDOM_LOOKING_RUN = /^(.*?)(?=[\w+/=-]*\d)[\w+/=-]{24,}.*/;

function suggestsSecret(name: string): boolean {
  return (SECRET_NAME.test(name) || SECRET_CODE_NAME.test(name)) && !HARMLESS_NAME.test(name);
}

function isSecretParameter(name: string, value: string): boolean {
  return JWT_VALUE.test(value) || (suggestsSecret(name) && !HARMLESS_VALUE.test(value));
}

/** Masks the credentials in each URL that the text contains. */
export function mask(text: string): string {
  return text
    .replace(USER_INFO, '$1***@')
    .replace(QUERY_PARAMETER, (whole, name: string, value: string) =>
      isSecretParameter(name, value) ? `${name}***` : whole,
    );
}

/** Masks the credentials in a message or a body: in URLs, a form or JSON, and tokens in any text. */
export function maskBody(text: string): string {
  // With an ampersand before it, the first field of a form reads as a query parameter too.
  const maskFields = (fields: string): string => mask(`&${fields}`).slice(1);
  const maskMember = (whole: string, start: string, name: string): string =>
    suggestsSecret(name) && !HARMLESS_MEMBER_NAME.test(name) ? `${start}***` : whole;
  return text
    .split(ESCAPED_AMPERSAND)
    .map(maskFields)
    .join(ESCAPED_AMPERSAND)
    .replace(JSON_STRING_MEMBER, maskMember)
    .replace(ESCAPED_JSON_STRING_MEMBER, maskMember)
    .replace(TOKEN_IN_TEXT, '$1***');
}

/** A browser can set no header on a handshake, so applications put their keys among the subprotocols. */
export function maskProtocols(protocols: readonly string[]): string[] {
  return protocols.map((protocol, index) => {
    const [, name, separatorAndSecret] = PROTOCOL_NAMING_SECRET.exec(protocol) ?? [];
    if (separatorAndSecret) return `${name}${separatorAndSecret[0]}***`;
    if (announcesSecret(protocols[index - 1] ?? '') || JWT_VALUE.test(protocol)) return '***';
    return protocol.replace(RANDOM_LOOKING_RUN, '$1***');
  });
}

/** Whether the subprotocol is only the name of a secret, whose value is then the next in the list. */
function announcesSecret(protocol: string): boolean {
  return PROTOCOL_NAMING_SECRET.exec(protocol)?.[2] === '';
}

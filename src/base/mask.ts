const PARAMETER = /([?&][\w.%[\]-]{0,64}=)([^&#\s'"`]*[^&#\s'"`.,;:)])/g;
const SECRET_NAME =
  /token|secret|passw|pwd|credential|signature|bearer|session|ticket|jwt|(key|auth|authorization|[?&_-](sig|code|pass))(?![a-z])/i;

/** A JSON Web Token, whatever its parameter is called. */
const SECRET_VALUE = /^(Bearer(%20|\+))?eyJ[\w-]+\./;
const USER_INFO = /\b((?:ws|http)s?:\/\/)[^\s/@?#]+@/g;

/** The text with each value masked that is in a URL, and looks like a credential. */
export function mask(text: string): string {
  return text
    .replace(USER_INFO, '$1***@')
    .replace(PARAMETER, (whole, name: string, value: string) =>
      SECRET_NAME.test(name) || SECRET_VALUE.test(value) ? `${name}***` : whole,
    );
}

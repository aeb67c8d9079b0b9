const LIFETIME_MS = 120_000;

/** Makes a token. A real one would be signed, which makes no difference to these bugs. */
export function grantToken(user) {
  const expiresAt = Date.now() + LIFETIME_MS;
  return { token: `${user}:${expiresAt}`, expiresAt, lifetimeMs: LIFETIME_MS };
}

/** Returns the name of a token's user, or undefined if the token has expired. */
export function readToken(token) {
  const [user, expiresAt] = token.split(':');
  return Date.now() < Number(expiresAt) ? user : undefined;
}

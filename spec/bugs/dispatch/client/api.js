const ORIGIN = 'http://dispatch.test';
const REQUEST_TIMEOUT_MS = 10_000;

/** Fetches JSON from the server, for as long as it takes. */
export async function request(path, options) {
  const response = await fetch(ORIGIN + path, options);
  if (!response.ok) throw new Error(`${path} answered with status ${response.status}.`);
  return response.json();
}

/** Fetches JSON from the server, and rejects if the answer is too long in coming. */
export async function requestInTime(path, options) {
  const controller = new AbortController();
  const timer = setTimeout(() => controller.abort(), REQUEST_TIMEOUT_MS);
  try {
    return await request(path, { ...options, signal: controller.signal });
  } finally {
    clearTimeout(timer);
  }
}

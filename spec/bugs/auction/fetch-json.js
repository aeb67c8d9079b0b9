const REQUEST_TIMEOUT_MS = 8000;

/** Fetches JSON, and rejects for an error status or for an answer that takes too long. */
export async function fetchJson(url, { method = 'GET', hasTimeout = true } = {}) {
  const controller = new AbortController();
  const timer = hasTimeout ? setTimeout(() => controller.abort(), REQUEST_TIMEOUT_MS) : undefined;
  try {
    const response = await fetch(url, { method, signal: controller.signal });
    if (!response.ok) throw new Error(`${url} answered ${response.status}.`);
    return await response.json();
  } finally {
    clearTimeout(timer);
  }
}

// Requests to the runtime.

const PATIENCE = 20000; // ms

/** A route's address. It is relative to the page, which a proxy may serve below a path of its own. */
export const urlOf = (path) => new URL(`.${path}`, document.baseURI).href;

/** Gives `{status, body}`; the status is 0 if no answer came. */
export async function request(method, path, content, patience = PATIENCE) {
  try {
    const response = await fetch(urlOf(path), {
      method,
      headers: { "content-type": "application/json" },
      body: content && JSON.stringify(content),
      signal: AbortSignal.timeout(patience),
    });
    const body = response.status === 204 ? {} : await response.json();
    return { status: response.status, body };
  } catch {
    return { status: 0, body: { detail: "the server does not answer" } };
  }
}

/** A query string. A list repeats its key, and what is empty is left out. */
export function query(values) {
  const pairs = Object.entries(values).flatMap(([key, value]) => [value].flat().map((each) => [key, each]));
  const text = new URLSearchParams(pairs.filter(([, value]) => (value ?? "") !== "")).toString();
  return text && `?${text}`;
}

export async function get(path, values = {}) {
  const { status, body } = await request("GET", path + query(values));
  if (status !== 200) throw new Error(body.detail);
  return body;
}

/** A template whose values are escaped for a path: route`/api/tags/${name}`. */
export const route = (parts, ...values) => String.raw(parts, ...values.map(encodeURIComponent));

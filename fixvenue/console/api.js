// Calls to the control API. Paths are relative, so the console also works behind a proxy's prefix.

const TOKEN_KEY = "fixvenue.token";
const ANSWER_LIMIT_MS = 30_000;

export class ApiError extends Error {
  /** `status` is 0 if there was no answer at all. */
  constructor(status, detail) {
    super(detail);
    this.status = status;
  }
}

export const token = {
  get: () => sessionStorage.getItem(TOKEN_KEY),
  set: (value) => sessionStorage.setItem(TOKEN_KEY, value),
};

/** A template tag that makes each value one segment of a path, whatever is in it. */
export function path(strings, ...values) {
  return String.raw(strings, ...values.map(encodeURIComponent));
}

/** `?name=value`, for the values that are given. */
export function query(values) {
  const given = Object.entries(values).filter(([, value]) => value != null && value !== "");
  return given.length ? `?${new URLSearchParams(given)}` : "";
}

/** The response, with its body unread. Anything but success throws an ApiError. */
export async function request(method, url, body, signal = AbortSignal.timeout(ANSWER_LIMIT_MS)) {
  const headers = {};
  if (token.get()) headers.Authorization = `Bearer ${token.get()}`;
  if (body !== undefined) headers["Content-Type"] = "application/json";
  let response;
  try {
    const options = { method, headers, signal, body: JSON.stringify(body), cache: "no-store" };
    response = await fetch(url, options);
  } catch {
    throw new ApiError(0, "the venue did not answer");
  }
  if (response.ok) return response;
  const refusal = await response.json().catch(() => ({}));
  throw new ApiError(response.status, refusal.detail ?? `the answer was ${response.status}`);
}

export async function call(method, url, body) {
  return (await request(method, url, body)).json();
}

export const get = (url, values = {}) => call("GET", url + query(values));

/** For `catch`: what is not found is null, and any other failure is still one. */
export function nullIfMissing(error) {
  if (error.status === 404) return null;
  throw error;
}

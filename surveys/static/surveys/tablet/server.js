// Requests to the server. Only its own JSON counts as an answer: a sign-in page or a hotspot's is none.
import { setup } from "./dom.js";
import * as store from "./store.js";

// The words for a refusal that has no code of its own. surveys/openrosa/language.py has the same.
const BY_STATUS = { 403: "not_allowed", 404: "not_found", 413: "too_much_sent", 429: "too_often" };

/** `reason` is the key of the words that explain it; `detail` and `code` are what the server said. */
export class Failure extends Error {
  constructor(reason, detail = "", code = "") {
    super(detail || reason);
    Object.assign(this, { reason, detail, code });
  }
}

export async function ask(path, { seconds = 30, ...options } = {}) {
  let response, text;
  try {
    const signal = AbortSignal.timeout(seconds * 1000);
    response = await fetch(setup.urls.api + path, { redirect: "manual", cache: "no-store", signal, ...options });
    text = await response.text();
  } catch {
    throw new Failure("offline");
  }
  if (response.status === 204) return {};
  if (response.status === 401) throw new Failure("signed_out");
  if (response.status >= 500) throw new Failure("server_error");
  const usual = BY_STATUS[response.status] ?? "unreadable";
  let body;
  try {
    body = JSON.parse(text) ?? {};
  } catch {
    throw response.status >= 400 ? new Failure("refused_by_server", `HTTP ${response.status}`, usual) : new Failure("no_receipt");
  }
  if (response.ok || (response.status === 409 && body.received)) return body;
  throw new Failure("refused_by_server", body.detail ?? text.slice(0, 300), body.code ?? usual);
}

export const json = (method, body, headers = {}) => ({
  method,
  body: JSON.stringify(body),
  headers: { "Content-Type": "application/json", ...headers },
});

/** A form version from the device, or else from the server. */
export async function fetchForm({ id, key }) {
  const held = await store.read("forms", key).catch(() => null);
  if (held) return held;
  const form = await ask(`forms/${id}/`, { seconds: 600 });
  if (form.key !== key) throw new Failure("no_receipt");
  return form;
}

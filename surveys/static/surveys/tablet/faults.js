// No failure is silent: what nothing else has caught goes to the red band.
import { alarm, button, fill, h, notice, view } from "./dom.js";
import { knows, language, t } from "./words.js";

/** What the engine, the browser or the server said in English. On a page in another language it is folded away. */
export function technical(text) {
  if (!text || language() === "en") return text && h("small", {}, text);
  return h("details", {}, h("summary", {}, t("technical_details")), h("small", { lang: "en" }, text));
}

/** A failure in the page's language, by its reason and its code. In English the server's own words say more. */
export function explained(failure, otherwise = "storage_failed") {
  const reason = t(knows(failure.reason) ? failure.reason : otherwise);
  const detail = failure.detail ?? failure.message ?? "";
  if (language() === "en") return `${reason} ${detail}`.trim();
  return [reason, knows(failure.code) && ` ${t(failure.code)}`, technical(detail)];
}

export function report(error) {
  const words = error?.reason ? t(error.reason) : t("fault");
  const why = language() !== "en" && knows(error?.code) && ` ${t(error.code)}`;
  alarm(h("strong", {}, words, why), technical(error?.detail ?? error?.message), h("div", {}, button(t("close"), () => alarm())));
}

export const cannotOpen = (error) =>
  fill(view, h("h1", {}, t("cannot_open")), notice("error", explained(error, "cannot_open_help")));

addEventListener("error", (event) => event.error && report(event.error));
addEventListener("unhandledrejection", (event) => report(event.reason));

// The page's own words. Those of the questions come with the form.
import { h, remembered, setup } from "./dom.js";

const { wording } = setup;
let current = "en";

export const language = () => current;

/** The sign-in page shares the choice through a cookie, which a browser may drop sooner than its storage. */
const inCookie = () => document.cookie.match(/(?:^|; )language=(\w+)/)?.[1];

/** Languages by preference, as two letters. They may include some that only a form has. */
export function preferred() {
  const asked = new URLSearchParams(location.search).get("language");
  const all = [asked, inCookie(), remembered("language"), ...navigator.languages];
  return all.filter(Boolean).map((code) => code.split("-")[0]);
}

export function speak(code) {
  current = [code, ...preferred(), "en"].find((each) => Object.hasOwn(wording, each));
  document.documentElement.lang = current;
}

export const t = (key, values = {}) => wording[current][key].replace(/\{(\w+)}/g, (_, name) => values[name]);

export const knows = (key) => Object.hasOwn(wording.en, key);

/** An XLSForm has one title. A ready questionnaire's is among our words, until its team gives it another. */
export function titled(title) {
  const key = Object.keys(wording.en).find((each) => each.startsWith("title_") && wording.en[each] === title);
  return key ? t(key) : title;
}

export const when = (time) =>
  new Date(time).toLocaleString(current === "en" ? "en-GB" : current, { dateStyle: "medium", timeStyle: "short" });

export function languageMenu(changed) {
  const options = Object.entries(wording).map(([code, words]) =>
    h("option", { value: code, lang: code, selected: code === current }, words.language_name),
  );
  const onchange = (event) => {
    document.cookie = `language=${event.target.value}; path=/; max-age=31536000; samesite=lax`;
    speak(remembered("language", event.target.value));
    changed();
  };
  return h("select", { "aria-label": t("language"), onchange }, options);
}

speak();

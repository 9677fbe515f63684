// A question on the screen: its words, its control, and what is wrong with its answer.
// A required note blocks while it is relevant. A note with the appearance "warning" never does.
import { attachment, drawing } from "./attachments.js";
import { acknowledge, range, rank, select } from "./choices.js";
import { h, whenChanged } from "./dom.js";
import { barcode, moment, number, text } from "./inputs.js";
import { codeOf, looks, nameOf } from "./interview.js";
import { hasText, mediaOf, rich } from "./labels.js";
import { place } from "./places.js";

const BY_NODE = { select, rank, range, trigger: acknowledge };
const BY_VALUE = {
  int: number,
  decimal: number,
  date: moment,
  time: moment,
  dateTime: moment,
  geopoint: place,
  geotrace: place,
  geoshape: place,
  barcode,
};
let made = 0;

export const isWarning = (node) => node.nodeType === "note" && looks(node, "warning");

/** XLSForm's way to check several answers at once: a required note, which blocks for as long as it shows. */
export const isCheck = (node) => node.nodeType === "note" && node.currentState.required && !isWarning(node);

function note(node) {
  const element = h("p.value");
  return { element, update: () => (element.textContent = node.currentState.instanceValue) };
}

function controlFor(node, interview) {
  if (node.nodeType === "note" || looks(node, "label")) return note; // "label" heads a table of choices
  if (interview.upload(node)) return looks(node, "signature", "draw") ? drawing : attachment;
  return BY_NODE[node.nodeType] ?? BY_VALUE[node.valueType] ?? text;
}

/** `update(insist)`: a missing answer is pointed out only on insisting, a wrong one once its field is left. */
export function question(node, interview, keyboard) {
  const id = `q${++made}`;
  const aria = {
    id,
    "aria-labelledby": `${id}-label`,
    "aria-describedby": `${id}-hint ${id}-problem`,
    autocomplete: "off",
    enterkeyhint: "next",
    "data-stop": true, // where Enter goes
  };
  const kind = controlFor(node, interview);
  const control = kind(node, { interview, aria, keyboard });
  const state = node.currentState;
  const lang = codeOf(interview.root.currentState.activeLanguage);
  const label = h("div.label", { id: `${id}-label`, dir: "auto", lang });
  const hint = h("div.hint", { id: `${id}-hint`, dir: "auto", lang });
  const media = h("div.preview");
  const problem = h("p.problem", { id: `${id}-problem`, role: "alert" });
  const holder = h("fieldset", { role: "none" }, control.element);
  const classes = isWarning(node) ? ".notice.warning" : isCheck(node) ? ".note.notice.error" : kind === note ? ".note" : "";
  const attributes = { "data-name": nameOf(node), role: (isWarning(node) || isCheck(node)) && "status", tabindex: "-1" };
  const element = h(`div.question${classes}`, attributes, label, hint, media, holder, problem);

  const showLabel = whenChanged(label, () => [
    hasText(state.label) ? rich(state.label) : !hasText(state.hint) && kind !== note && nameOf(node),
    state.required && kind !== note && h("span.required", { "aria-hidden": "true" }, " *"),
  ]);
  const showHint = whenChanged(hint, () => rich(state.hint));
  const showMedia = whenChanged(media, () => mediaOf(state.label, interview));
  let insisted = false;
  let pointed = false;

  function update(insist = false) {
    insisted ||= insist;
    showLabel(`${state.label?.asString} ${state.required}`);
    showHint(state.hint?.asString ?? "");
    showMedia(String(state.label?.imageSource));
    control.update();
    holder.disabled = Boolean(interview.locked(node));
    const focused = document.activeElement;
    const typing = element.contains(focused) && focused.matches("textarea, input:not([type=radio], [type=checkbox])");
    const given = interview.typed.has(node) || state.instanceValue !== "";
    const due = insisted || (given && (pointed || !typing || interview.typed.get(node)?.meanings));
    const message = due ? interview.problem(node) : "";
    pointed = Boolean(message);
    if (problem.textContent !== message) problem.textContent = message;
    element.classList.toggle("wrong", pointed);
    const input = element.querySelector(`input#${id}, textarea#${id}`);
    if (input) Object.assign(input, { ariaInvalid: pointed ? "true" : null, ariaRequired: state.required ? "true" : null });
  }
  // Late, since a message that appears at once moves the button that is being pressed.
  element.addEventListener("focusout", () => setTimeout(() => element.isConnected && update(), 250));
  return { element, update };
}

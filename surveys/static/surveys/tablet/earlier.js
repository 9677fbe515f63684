// What an interview takes over: its own answers when it is returned, and those of the interview before it.
// ${last-saved#name} is the answer in this interviewer's latest interview with the form on this device. It is
// empty in self-response.
import { LARGEST_WHOLE } from "./numbers.js";
import * as store from "./store.js";

const parsed = (text) => new DOMParser().parseFromString(text, "text/xml");
const written = (node) => new XMLSerializer().serializeToString(node);
const named = (parent, name) => [...(parent?.children ?? [])].filter((child) => child.localName === name);

/** The elements of an interview at a path such as /data/stove[2]/age. A step with no number takes all. */
export function elementsAt(answers, path) {
  let found = [answers.documentElement];
  for (const step of path.trim().split("/").slice(2)) {
    const [name, place] = step.replace(/^[\w.-]+:/, "").split(/[[\]]/);
    found = found.flatMap((parent) => (place ? named(parent, name).slice(place - 1, place) : named(parent, name)));
  }
  return found;
}

/** The answers that the form's next interview reads as `last-saved`. No others stay once it is sent. */
export function forNext(form, xml) {
  if (!form.last_saved?.length) return undefined;
  const answers = parsed(xml);
  for (const element of answers.querySelectorAll("*")) {
    if (!element.children.length && !form.last_saved.includes(element.localName)) element.textContent = "";
  }
  return written(answers);
}

/** Those of this interviewer's latest interview with the form. A revision has what its original had. */
async function lastSaved(record) {
  if (!["tablet", "paper"].includes(record.channel)) return ""; // one household must not see another's
  const own = (await store.records(record.scope)).filter((each) => each.author === record.author);
  if (record.replaces) return own.find((each) => each.instance_id === record.replaces)?.last_saved ?? "";
  const counts = (each) => each.for_next && !each.replaces && (each.touched || each.state !== "draft");
  const earlier = own.filter((each) => each.id !== record.id && counts(each) && each.form.form_id === record.form.form_id);
  return earlier.sort((one, other) => one.changed - other.changed).at(-1)?.for_next ?? "";
}

/** The form's XML, ready for this record. The engine itself leaves `last-saved` empty. */
export async function withEarlier(xml, form, record) {
  if (form.last_saved?.length) record.last_saved ??= await lastSaved(record).catch(() => "");
  const held = [record.xml, record.last_saved].filter((text) => /\d{10}/.test(text ?? "")).map(parsed);
  if (!record.last_saved && !held.length) return xml;
  const whole = parsed(xml);
  const instance = whole.querySelector("instance[src='jr://instance/last-saved']");
  if (instance && record.last_saved) {
    instance.removeAttribute("src");
    instance.append(copied(parsed(record.last_saved).documentElement, instance));
  }
  for (const answers of held) widen(whole, answers);
  return written(whole);
}

/** In the form's namespace, whatever the answers were written in. */
function copied(element, model) {
  const copy = model.ownerDocument.createElementNS(model.namespaceURI, element.localName);
  if (element.children.length) copy.append(...[...element.children].map((child) => copied(child, model)));
  else copy.textContent = element.textContent;
  return copy;
}

/** The engine blanks a whole number beyond 32 bits, such as an imported one. As text it keeps it. */
function widen(whole, answers) {
  const isLarge = ({ textContent: text }) => /^\s*-?\d+\s*$/.test(text) && Math.abs(text) > LARGEST_WHOLE;
  for (const bind of whole.querySelectorAll("bind[type=int]:not([calculate])")) {
    const path = bind.getAttribute("nodeset");
    const input = [...whole.querySelectorAll("input")].find((each) => each.getAttribute("ref") === path);
    if (!input || !elementsAt(answers, path).some(isLarge)) continue;
    bind.setAttribute("type", "string");
    input.setAttribute("appearance", `${input.getAttribute("appearance") ?? ""} long-integer`);
  }
}

function isKept(node, sent) {
  const { instanceValue: now, value } = node.currentState;
  if (node.nodeType === "select") return now === sent || sent.split(/\s+/).every((each) => value.includes(each));
  return now !== "" && (!["int", "decimal"].includes(node.valueType) || Number(now) === Number(sent));
}

/**
 * Of a returned interview's questions, those whose answers the engine has dropped or changed on opening,
 * each as [node, typed]. They hold up finishing until the interviewer has seen to them.
 */
export function unkept(questions, record) {
  if (!record.replaces || record.typed) return []; // a draft has saved them with what was typed
  const answers = parsed(record.xml);
  return questions.flatMap((node) => {
    const { reference, readonly } = node.currentState;
    const text = elementsAt(answers, reference)[0]?.textContent.trim();
    return !text || readonly || isKept(node, text) ? [] : [[node, { problem: "not_kept", text }]];
  });
}

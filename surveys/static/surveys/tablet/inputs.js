// Questions that are typed. A control is (node, context) => {element, update}.
import { button, cleaned, h, whenChanged } from "./dom.js";
import { looks, nameOf } from "./interview.js";
import { readNumber } from "./numbers.js";
import { t } from "./words.js";

const entered = (node, interview, shown = (value) => value) =>
  interview.typed.get(node)?.text ?? shown(node.currentState.instanceValue);

/** Follows the engine when it changes a value itself, but never while someone types. */
export function follow(input, text) {
  return () => {
    if (document.activeElement !== input && input.value !== text()) input.value = text();
  };
}

export function text(node, { interview, aria }) {
  if (looks(node, "long-integer")) return number(node, { interview, aria }); // see earlier.js
  const lines = node.nodeOptions?.rows ?? (looks(node, "multiline") ? 4 : 0);
  const input = h(lines ? "textarea" : "input", {
    ...aria,
    rows: lines || null,
    type: looks(node, "masked") ? "password" : null,
    inputmode: looks(node, "numbers") ? "decimal" : null,
    oninput: () => interview.set(node, cleaned(input.value).trim()),
  });
  return { element: input, update: follow(input, () => entered(node, interview)) };
}

export function number(node, { interview, aria }) {
  const long = looks(node, "long-integer");
  const whole = long || node.valueType === "int";
  const take = () => {
    const { value = "", ...fault } = readNumber(input.value, whole, long ? Infinity : undefined);
    interview.set(node, value, fault.problem && { ...fault, text: input.value });
  };
  // On the way from 2 to 12 a count passes 1, which would remove an entry.
  const event = interview.form.counts.includes(nameOf(node)) ? "onchange" : "oninput";
  const input = h("input.figure", { ...aria, inputmode: whole ? "numeric" : "decimal", [event]: take });
  const meanings = () => interview.typed.get(node)?.meanings ?? [];
  const offer = h("div.buttons");
  const showOffer = whenChanged(offer, () =>
    meanings().map((value) =>
      button(value, () => {
        input.value = value;
        interview.set(node, value);
        input.focus();
      }),
    ),
  );
  const showValue = follow(input, () => entered(node, interview, (value) => value.replace(/\.0$/, "")));
  const update = () => {
    showValue();
    showOffer(meanings().join());
  };
  return { element: h("div", {}, input, offer), update };
}

const two = (count) => String(count).padStart(2, "0");

function offset(moment) {
  const minutes = -moment.getTimezoneOffset();
  return `${minutes < 0 ? "-" : "+"}${two(Math.floor(Math.abs(minutes) / 60))}:${two(Math.abs(minutes) % 60)}`;
}

// The input's type, how much of a value it shows, and the value that it means.
const MOMENTS = {
  year: ["text", 4, (given) => `${given}-01-01`],
  month: ["month", 7, (given) => `${given}-01`],
  date: ["date", 10, (given) => given],
  time: ["time", 5, (given) => `${given}:00.000${offset(new Date())}`],
  dateTime: ["datetime-local", 16, (given) => `${given}:00.000${offset(new Date(given))}`],
};

export function moment(node, { interview, aria }) {
  const part = looks(node, "year") ? "year" : looks(node, "month-year") ? "month" : "date";
  const kind = node.valueType === "date" ? part : node.valueType;
  const [type, length, meant] = MOMENTS[kind];
  const take = () => {
    const given = input.value.trim();
    const value = given && meant(given);
    const real = kind === "time" || (/^[12]\d{3}-\d\d-\d\d/.test(value) && !Number.isNaN(Date.parse(value)));
    const unfinished = input.validity.badInput || (given && !real);
    interview.set(node, unfinished ? "" : value, unfinished && { problem: "not_date", text: given });
  };
  // A half-filled date sends no input event.
  const onblur = () => (input.validity.badInput || interview.typed.has(node)) && take();
  const hints = { placeholder: kind === "month" ? "2024-12" : null, inputmode: kind === "year" ? "numeric" : null };
  const max = { date: "2999-12-31", dateTime: "2999-12-31T23:59", month: "2999-12" }[kind];
  const input = h("input.figure", { ...aria, ...hints, type, max, oninput: take, onblur });
  return { element: input, update: follow(input, () => entered(node, interview, (value) => value.slice(0, length))) };
}

/** Typed, from a hand scanner, or read from a photo where the browser can. */
export function barcode(node, context) {
  const typed = text(node, context);
  if (!("BarcodeDetector" in window)) return typed;
  const status = h("p.quiet", { role: "status" });
  const onchange = async () => {
    const read = async () => new BarcodeDetector().detect(await createImageBitmap(picker.files[0]));
    const [code] = await read().catch(() => []);
    status.textContent = code ? "" : t("no_barcode");
    if (code) context.interview.set(node, cleaned(code.rawValue));
    picker.value = "";
  };
  const picker = h("input", { type: "file", accept: "image/*", capture: "environment", hidden: true, onchange });
  const scan = button(t("scan"), () => picker.click());
  return { ...typed, element: h("div.stack", {}, typed.element, h("div.buttons", {}, scan, picker), status) };
}

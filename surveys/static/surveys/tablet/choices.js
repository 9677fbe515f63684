// Questions that are answered by choosing.
import { button, folded, h, whenChanged } from "./dom.js";
import { follow } from "./inputs.js";
import { looks } from "./interview.js";
import { hasText, mediaOf, plain, rich } from "./labels.js";
import { t } from "./words.js";

const LONG_LIST = 15;
const MOST_SHOWN = 100;
const MOST_STEPS = 12;

const options = (node) => node.currentState.valueOptions;
const signature = (items) => items.map((item) => `${item.value}\t${item.label.asString}`).join("\n");
const tile = (input, ...label) => h("label.option", {}, input, label);

/** What is typed for each choice of a paper form: its own number if all have one, else its place. */
function keys(node) {
  const numbered = options(node).every((item) => /^-?\d+$/.test(item.value));
  return new Map(options(node).map((item, index) => [item.value, numbered ? item.value : String(index + 1)]));
}

function keyBox(node, { interview, aria }, several) {
  const oninput = () => {
    const byKey = new Map([...keys(node)].map(([value, key]) => [key, value]));
    const values = box.value.split(/[\s,;]+/).filter(Boolean).map((key) => byKey.get(key));
    const wrong = values.includes(undefined) || (!several && values.length > 1);
    interview.set(node, wrong ? [] : values, wrong && { problem: "not_choice", text: box.value });
  };
  const box = h("input.figure", { ...aria, inputmode: "numeric", oninput });
  const chosen = () => node.currentState.value.map((value) => keys(node).get(value)).join(" ");
  return { box, update: follow(box, () => interview.typed.get(node)?.text ?? chosen()) };
}

export function select(node, context) {
  const { interview, aria, keyboard } = context;
  const several = node.selectType === "select";
  const keyed = keyboard && keyBox(node, context, several);
  const search = h("input", { type: "search", "aria-label": t("search"), placeholder: t("search"), oninput: update });
  const list = h("div.options", { role: several ? "group" : "radiogroup", "aria-labelledby": aria["aria-labelledby"] });
  const clear = button(t("clear"), () => interview.set(node, []), "link", { tabindex: keyboard && "-1" });
  const rest = h("p.quiet");
  let shown = [];

  const onchange = ({ target }) => {
    const others = several ? node.currentState.value.filter((value) => value !== target.value) : [];
    interview.set(node, target.checked ? [...others, target.value] : others);
  };
  const showList = whenChanged(list, () => {
    const input = { type: several ? "checkbox" : "radio", name: aria.id, tabindex: keyboard && "-1", onchange };
    const numbers = keyboard && keys(node);
    return shown.map(({ value, label }) => {
      const words = h("span", { dir: "auto" }, hasText(label) ? rich(label) : value);
      const before = numbers ? h("kbd", {}, numbers.get(value)) : mediaOf(label, interview);
      return tile(h("input", { ...input, value }), before, words);
    });
  });

  function update() {
    const all = options(node);
    const chosen = node.currentState.value;
    const wanted = folded(search.value.trim());
    const matching = wanted ? all.filter((item) => folded(item.label.asString).includes(wanted)) : all;
    const first = new Set(matching.slice(0, MOST_SHOWN));
    shown = all.filter((item) => first.has(item) || chosen.includes(item.value));
    showList(signature(shown));
    for (const input of list.querySelectorAll("input")) input.checked = chosen.includes(input.value);
    list.classList.toggle("pictures", !keyboard && node.currentState.isSelectWithImages);
    list.classList.toggle("across", keyboard || looks(node, "likert", "columns", "columns-pack", "list-nolabel", "list"));
    search.hidden = !wanted && all.length <= LONG_LIST && !looks(node, "autocomplete");
    search.hidden ||= !wanted && node.currentState.isSelectWithImages && all.length <= MOST_SHOWN;
    clear.hidden = keyboard || (!interview.typed.has(node) && (several || !chosen.length));
    rest.textContent = matching.length > MOST_SHOWN ? t("more_choices") : matching.length ? "" : t("nothing_found");
    if (keyed) keyed.update();
  }
  return { element: h("div.stack", {}, keyed && keyed.box, search, list, rest, clear), update };
}

export function acknowledge(node, { interview, aria }) {
  const box = h("input", { ...aria, type: "checkbox", onchange: () => interview.set(node, box.checked) });
  return { element: tile(box, t("understood")), update: () => (box.checked = node.currentState.value) };
}

/** The order on show is no answer until it is changed or confirmed. */
export function rank(node, { interview, aria }) {
  const given = () => node.currentState.value;
  const order = () => (given().length ? [...given()] : options(node).map((item) => item.value));
  const move = (index, step) => {
    const values = order();
    values.splice(index + step, 0, ...values.splice(index, 1));
    interview.set(node, values);
    const buttons = list.children[index + step].querySelectorAll("button:enabled");
    buttons[step < 0 ? 0 : buttons.length - 1].focus();
  };
  const row = (value, index, all) => {
    const name = plain(node.getValueLabel(value)) || value;
    const arrow = (sign, step, key) =>
      button(sign, () => move(index, step), "", { "aria-label": `${t(key)}: ${name}`, disabled: !(index + step in all) });
    return h("li.option", {}, h("kbd", {}, index + 1), h("span", {}, name), arrow("↑", -1, "up"), arrow("↓", 1, "down"));
  };
  const list = h("ol.options", { "aria-labelledby": aria["aria-labelledby"] });
  const showList = whenChanged(list, () => order().map(row));
  const accept = button(t("keep_order"), () => interview.set(node, order()), "", { "data-stop": true });
  const clear = button(t("clear"), () => interview.set(node, []), "link");
  const update = () => {
    showList(order().join() + signature(options(node)));
    accept.hidden = given().length > 0;
    clear.hidden = !accept.hidden;
  };
  return { element: h("div.stack", {}, list, h("div.buttons", {}, accept, clear)), update };
}

/** A short scale is a row of buttons, a long one a slider. Neither has a value until it is touched. */
export function range(node, { interview, aria }) {
  const [start, end, step] = ["start", "end", "step"].map((name) => Number(node.definition.bounds[name]));
  const count = Math.floor((end - start) / step + 1e-9) + 1;
  const take = ({ target }) => interview.set(node, target.value);
  const clear = button(t("clear"), () => interview.set(node, ""), "link");
  const output = h("output", {});
  const short = count <= MOST_STEPS;
  const steps = Array.from({ length: short ? count : 0 }, (_, index) => +(start + index * step).toPrecision(12));
  const radio = (value) => h("input", { type: "radio", name: aria.id, value, onchange: take, "data-stop": value === start });
  const radios = steps.map(radio);
  const slider = h("input", { ...aria, type: "range", min: start, max: end, step, oninput: take, onclick: take });
  const group = { role: "radiogroup", "aria-labelledby": aria["aria-labelledby"] };
  const scale = short
    ? h("div.options.across", group, radios.map((input) => tile(input, input.value)))
    : h("div.slider", {}, output, h("span", {}, start), slider, h("span", {}, end));
  const update = () => {
    const value = node.currentState.instanceValue;
    for (const input of radios) input.checked = value !== "" && Number(input.value) === Number(value);
    slider.value = value || start;
    output.textContent = value ? Number(value) : "–";
    clear.hidden = !value && !interview.typed.has(node);
  };
  return { element: h("div.stack", {}, scale, clear), update };
}

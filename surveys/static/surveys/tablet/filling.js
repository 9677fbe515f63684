// An open interview on the page: a screen at a time, or for paper forms all on one sheet.
import { arrange, bar, button, fill, h, notice, view } from "./dom.js";
import { codeOf, isQuestion, relevant } from "./interview.js";
import { plain } from "./labels.js";
import { overview, problemsOf } from "./overview.js";
import { isWarning, question } from "./question.js";
import { blankEntry, entries, wayOut } from "./repeats.js";
import { heading, questionsOf, screensOf } from "./screens.js";
import { language, speak, t, titled } from "./words.js";

export class Filling {
  #parts = new Map(); // by node or screen key: {element, update}
  #index = 0;
  #key = null;
  #reviewing = false;
  #finishing = false;

  /**
   * Options: title; finish() and its `finishLabel`; leave() and its `leaveLabel`; notices();
   * `sheet` for paper forms; `lenient`, which lets broken rules pass.
   */
  constructor(interview, options) {
    Object.assign(this, { interview, options, root: interview.root });
    interview.listeners.push(() => this.#update());
    this.#draw();
    if (options.sheet) this.#stops()[0]?.focus();
  }

  #draw() {
    const { interview, options } = this;
    this.root = interview.root;
    this.screens = screensOf(this.root);
    const holds = (node) => node.currentState.reference === interview.record.position;
    this.#index = Math.max(0, this.screens.findIndex((screen) => holds(screen.key)));
    this.#key = this.screens[this.#index]?.key;
    this.#parts.clear();
    speak(codeOf(this.root.currentState.activeLanguage));
    const leave = options.leave && button(t(options.leaveLabel), options.leave);
    bar(leave, h("strong", {}, titled(options.title)), this.#languages());
    this.progress = h("progress", { "aria-label": t("progress") });
    this.title = h("h1", { tabindex: "-1", dir: "auto" });
    this.body = h(options.sheet ? "div.sheet" : "div.screen", { onkeydown: (event) => this.#enter(event) });
    this.back = button(`‹ ${t("back")}`, () => this.#move(-1));
    this.toggle = button(t("overview"), () => this.#move(0));
    this.next = button("", () => this.#forward(), "primary");
    const { missing, machine_translated: machine } = interview.form;
    const lacking = missing.length > 0 && notice("warning", t("media_missing", { names: missing.join(", ") }));
    const elsewhere = interview.form.needs_collect && notice("warning", t("needs_collect"));
    const origin = machine && language() !== "en" && h("p.quiet", {}, t("machine_translated"));
    const steps = h("nav.steps", { "aria-label": t("progress") }, !options.sheet && [this.back, this.toggle], this.next);
    fill(view, !options.sheet && this.progress, options.notices?.(), elsewhere, lacking, this.title, this.body, origin, steps);
    this.#update();
  }

  #languages() {
    const { languages, currentState } = this.root;
    const option = (each, index) =>
      h("option", { value: index, selected: each.language === currentState.activeLanguage.language },
        each.language.replace(/\s*\(.*\)$/, ""));
    const onchange = ({ target }) => {
      this.root.setLanguage(languages[target.value]);
      this.interview.record.language = languages[target.value].language;
      this.#draw();
      this.interview.announce();
    };
    return languages.length > 1 && h("select", { "aria-label": t("language"), onchange }, languages.map(option));
  }

  #part(key, make) {
    if (!this.#parts.has(key)) this.#parts.set(key, make());
    const part = this.#parts.get(key);
    part.update();
    return part.element;
  }

  #heading(key, text) {
    const element = this.#part(key, () => ({ element: h("h2", { dir: "auto" }), update() {} }));
    if (element.textContent !== text) element.textContent = text;
    return element;
  }

  #elements(screen) {
    const { interview, options } = this;
    const open = (instance) => this.#go([...relevant(instance)].find((node) => this.#screenOf(node) >= 0));
    const list = screen.repeat ? [this.#part(screen.repeat, () => entries(screen.repeat, interview, open))] : [];
    const questions = screen.nodes.map((node) =>
      isQuestion(node)
        ? this.#part(node, () => question(node, interview, Boolean(options.sheet)))
        : this.#heading(node, plain(node.currentState.label)),
    );
    const blank = !options.sheet && blankEntry(screen);
    const out = blank ? [this.#part(blank, () => wayOut(blank, interview, (range) => this.#go(range)))] : [];
    return [...list, ...questions, ...out];
  }

  #update() {
    const { interview, options } = this;
    if (!this.body.isConnected) return undefined; // a late position or photo, after leaving
    if (this.root !== interview.root) return this.#draw();
    const screens = (this.screens = screensOf(this.root));
    const found = screens.findIndex((screen) => screen.key === this.#key);
    this.#index = found < 0 ? Math.max(0, Math.min(this.#index, screens.length - 1)) : found;
    const screen = screens[this.#index];
    this.#key = screen?.key;
    this.#reviewing ||= !screen;
    interview.recorder?.show(this.#reviewing ? "overview" : this.#key.currentState.reference);
    const last = this.#reviewing || options.sheet;
    this.next.textContent = last ? t(options.finishLabel) : `${t("next")} ›`;
    this.back.disabled = !this.#reviewing && this.#index === 0;
    this.toggle.hidden = this.#reviewing;
    Object.assign(this.progress, { max: screens.length || 1, value: last ? screens.length : this.#index });
    if (options.sheet) return this.#showSheet();
    if (this.#reviewing) return this.#showOverview();
    this.title.textContent = heading(screen) || titled(interview.form.title);
    const shown = new Set(this.body.children);
    arrange(this.body, this.#elements(screen));
    const warning = [...this.body.querySelectorAll(".question.notice")].find((element) => !shown.has(element));
    return warning?.scrollIntoView({ block: "nearest" });
  }

  #showSheet() {
    this.title.textContent = titled(this.interview.form.title);
    let above = "";
    const elements = this.screens.flatMap((screen) => {
      const title = heading(screen);
      const fresh = title && title !== above;
      above = title;
      return [...(fresh ? [this.#heading(`above ${screen.key.nodeId}`, title)] : []), ...this.#elements(screen)];
    });
    arrange(this.body, elements);
  }

  #showOverview() {
    const problems = problemsOf(this.screens, this.interview);
    const warnings = this.screens.flatMap(questionsOf).filter(isWarning);
    const mend = button(t("first_problem"), () => this.#go(problems[0], true));
    this.title.textContent = t("overview");
    fill(
      this.body,
      problems.length ? notice("error", h("p", {}, t("problems", { n: problems.length })), mend) : notice("success", t("complete")),
      warnings.length > 0 && notice("warning", t("warnings", { n: warnings.length })),
      overview(this.screens, this.interview, (node) => this.#go(node)),
    );
  }

  #screenOf(node) {
    return this.screens.findIndex((screen) => screen.repeat === node || screen.nodes.includes(node));
  }

  /** Shows a screen, or past the last one the overview. */
  #show(index, reviewing = index >= this.screens.length) {
    this.#reviewing = reviewing;
    this.#key = this.screens[Math.min(index, this.screens.length - 1)]?.key;
    this.interview.record.position = this.#key?.currentState.reference;
    this.interview.announce();
    if (this.options.sheet) return;
    scrollTo(0, 0);
    const [first] = this.#stops();
    const alone = this.body.querySelectorAll(".question").length === 1;
    const typed = alone && first?.matches("textarea, input:not([type])") && !first.value;
    (typed ? first : this.title).focus({ preventScroll: true });
  }

  #go(node, insist = false) {
    if (this.#screenOf(node) < 0) return;
    this.#show(this.#screenOf(node));
    const part = this.#parts.get(node);
    part.update(insist);
    const input = part.element.querySelector("[data-stop]:enabled");
    if (insist || this.options.sheet) (input ?? part.element).focus({ preventScroll: true });
    if (part.element !== this.body.firstChild) part.element.scrollIntoView({ block: "center" });
  }

  async #settle() {
    if (this.body.contains(document.activeElement)) document.activeElement.blur();
    await this.interview.settled;
  }

  /** One screen on or back; 0 is the overview, and back from there is where one was. */
  async #move(step) {
    await this.#settle();
    if (step === 0) this.#show(this.#index, true);
    else this.#show(this.#reviewing ? this.#index : Math.max(0, this.#index + step));
  }

  async #forward() {
    const { interview, options } = this;
    const last = this.#reviewing || options.sheet;
    await this.#settle();
    const problems = problemsOf(last ? this.screens : [this.screens[this.#index]], interview);
    const blocking = problems.filter((node) => !options.lenient || interview.typed.has(node));
    if (!last && options.lenient && problems.some((node) => !this.#parts.get(node).element.matches(".wrong"))) {
      blocking.push(...problems); // they are pointed out once
    }
    for (const node of problems) this.#parts.get(node)?.update(true);
    if (blocking.length) return this.#go(blocking[0], true);
    if (!last) return this.#move(1);
    if (problems.length && !confirm(t("finish_anyway", { n: problems.length }))) return this.#go(problems[0], true);
    if (this.#finishing) return undefined;
    this.#finishing = true;
    return options.finish().finally(() => (this.#finishing = false));
  }

  #stops() {
    return [...this.body.querySelectorAll("[data-stop]:enabled")].filter((element) => element.offsetParent);
  }

  /** Enter goes to the next field, and from the last one onwards. On a sheet, Space presses a button. */
  async #enter(event) {
    const { target, key, shiftKey, isComposing } = event;
    const ours = this.options.sheet ? "input, [data-stop]" : "input:not([type=search])";
    if (key !== "Enter" || isComposing || !target.matches(ours) || (shiftKey && target.matches("textarea"))) return;
    event.preventDefault();
    target.blur(); // a count may add fields
    const own = target.closest(".question");
    const side = shiftKey ? Node.DOCUMENT_POSITION_PRECEDING : Node.DOCUMENT_POSITION_FOLLOWING;
    const candidates = this.options.sheet ? this.#stops() : [...this.body.querySelectorAll(".question:not(.note, .warning)")];
    const beyond = candidates.filter((other) => !own.contains(other) && own.compareDocumentPosition(other) & side);
    const next = beyond.at(shiftKey ? -1 : 0);
    if (next) {
      (next.querySelector("[data-stop]:enabled") ?? next).focus({ preventScroll: true });
      next.scrollIntoView({ block: "center" });
    } else if (shiftKey) target.focus();
    else if (this.options.sheet) this.next.focus();
    else await this.#forward();
  }
}

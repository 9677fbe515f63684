// One interview in the form engine, with what the engine does not hold: files, and text that is no answer.
import { remembered, setup, uuid } from "./dom.js";
import { forNext, unkept, withEarlier } from "./earlier.js";
import { preferred, t } from "./words.js";

const engine = import(setup.engine);
engine.catch(() => {}); // it is reported when a form is opened

export const children = (node) => node.currentState.children ?? [];
export const isQuestion = (node) => !node.currentState.children && node.nodeType !== "model-value";
export const nameOf = (node) => node.definition.qualifiedName.localName;
export const looks = (node, ...names) => names.some((name) => [...(node.appearances ?? [])].includes(name));
export const codeOf = (language) => language.locale?.language ?? language.language.match(/\((\w+)/)?.[1];

/** Every node below this one that is not skipped. */
export function* relevant(node) {
  for (const child of children(node)) {
    if (!child.currentState.relevant) continue;
    yield child;
    yield* relevant(child);
  }
}

export const answered = (node) =>
  [...relevant(node)].filter((each) => isQuestion(each) && each.nodeType !== "note" && each.currentState.instanceValue);

export const newRecord = (details) => ({
  id: uuid(),
  scope: setup.scope,
  state: "draft",
  household_id: "",
  author: "",
  xml: "",
  changed: Date.now(),
  ...details,
});

export function parseXml(text) {
  const parsed = new DOMParser().parseFromString(text, "text/xml");
  if (parsed.querySelector("parsererror")) throw new Error("The XML is not well-formed.");
  return parsed;
}

const childNamed = (parent, name) => [...(parent?.children ?? [])].find((child) => child.localName === name);

/** The household's id goes in as the question's default, which works also where it is hidden or read-only. */
function prefilled(form, household) {
  if (!household || !form.links.length) return form.xml;
  const parsed = parseXml(form.xml);
  for (const path of form.links) {
    const element = path.split("/").reduce(childNamed, parsed.querySelector("model > instance > *"));
    if (element) element.textContent = household;
  }
  return new XMLSerializer().serializeToString(parsed);
}

const backgroundLocation = () =>
  new Promise((resolve) => {
    const found = ({ coords: at }) => resolve(`${at.latitude} ${at.longitude} ${at.altitude ?? 0} ${at.accuracy}`);
    navigator.geolocation.getCurrentPosition(found, () => resolve(""), { enableHighAccuracy: true, timeout: 60_000 });
  });

export class Interview {
  /** By node: {text, problem, ...} for what was entered but cannot be an answer. It blocks finishing. */
  typed = new Map();
  listeners = [];
  settled = Promise.resolve();
  /** Of times and positions, for an interview that is held in person. */
  recorder = null;
  #loaded;

  static async open(record, form, files = new Map()) {
    const interview = Object.assign(new Interview(), { record, form, files });
    await interview.#load().catch((error) => Promise.reject(form.needs_collect ? new Error(t("needs_collect")) : error));
    for (const lost of unkept([...relevant(interview.root)].filter(isQuestion), record)) interview.typed.set(...lost);
    return interview;
  }

  async #load() {
    const { loadForm } = await engine;
    this.#loaded = await loadForm(await withEarlier(prefilled(this.form, this.record.household_id), this.form, this.record), {
      missingResourceBehavior: "BLANK",
      fetchFormAttachment: async (url) => {
        const address = this.media(url);
        return address ? new Response(await (await fetch(address)).blob(), this.#typeOf(url)) : new Response("", { status: 404 });
      },
    });
    if (this.#loaded.status === "failure") throw this.#loaded.error;
    await this.#instantiate(this.record);
  }

  #typeOf(url) {
    const types = { csv: "text/csv", geojson: "application/geo+json", xml: "text/xml" };
    return { headers: { "Content-Type": types[String(url).split(".").pop().toLowerCase()] ?? "text/xml" } };
  }

  async #instantiate({ xml, typed = [] }) {
    const deviceID = remembered("device") ?? remembered("device", `hearthcount:${uuid()}`);
    const config = {
      preloadProperties: { deviceID, username: this.record.author },
      geolocationProvider: { getLocation: backgroundLocation },
    };
    const data = new FormData();
    data.set("xml_submission_file", new File([xml], "xml_submission_file", { type: "text/xml" }));
    const made = xml ? await this.#loaded.restoreInstance({ data: [data] }, config) : this.#loaded.createInstance(config);
    this.root = made.root;
    const { languages } = this.root;
    const wanted = [languages.find((each) => each.language === this.record.language)];
    wanted.push(...preferred().map((code) => languages.find((each) => codeOf(each) === code)));
    if (languages.length > 1 && wanted.some(Boolean)) this.root.setLanguage(wanted.find(Boolean));
    const byPlace = new Map(typed);
    const nodes = [...relevant(this.root)].filter((node) => byPlace.has(node.currentState.reference));
    this.typed = new Map(nodes.map((node) => [node, byPlace.get(node.currentState.reference)]));
  }

  /** The address of a picture or a list that the form names. */
  media(url) {
    const name = String(url).replace(/^jr:\/\/[^/]+\//, "");
    return Object.entries(this.form.media).find(([held]) => [held, encodeURI(held)].includes(name))?.[1];
  }

  upload(node) {
    return this.form.uploads[node.definition.nodeset];
  }

  locked(node) {
    const path = node.definition.nodeset.split("/").slice(2).join("/");
    const { readonly, instanceValue } = node.currentState;
    return readonly || (this.form.links.includes(path) && instanceValue && instanceValue === this.record.household_id);
  }

  /** Every change goes through here. The engine drops a counted repeat's answers when the count falls. */
  change(action) {
    const counted = (node) => node.parent.nodeType === "repeat-range:controlled" && answered(node).length;
    const filled = this.form.counts.length ? [...relevant(this.root)].filter(counted) : [];
    const before = filled.length ? this.snapshot() : null;
    action();
    this.record.touched = true;
    const lost = filled.filter((instance) => !children(instance.parent).includes(instance));
    if (lost.length && !confirm(t("drop_counted", { n: lost.length }))) {
      this.settled = this.#instantiate(before).then(() => this.announce());
    } else this.announce();
  }

  /** Sets a question's value, or with `typed` blanks it and keeps what was entered. */
  set(node, value, typed = null) {
    this.change(() => {
      if (typed) this.typed.set(node, typed);
      else this.typed.delete(node);
      if (node.nodeType === "select") node.selectValues(value);
      else if (node.nodeType === "rank") node.setValues(value);
      else node.setValue(value);
    });
  }

  announce() {
    for (const listener of this.listeners) listener();
  }

  /** Why this question stands in the way, or "". */
  problem(node) {
    if (this.typed.has(node)) return t(this.typed.get(node).problem, this.typed.get(node));
    const { violation } = node.validationState;
    if (!violation || looks(node, "warning", "label")) return "";
    const own = violation.message?.asString.trim();
    return own && own !== "-" ? own : t(node.nodeType === "note" ? "mend_first" : violation.condition);
  }

  /** The record as it stands. Its files are those that the answers name, however long ago they were added. */
  snapshot() {
    const nodes = [...relevant(this.root)];
    const names = nodes.filter((node) => this.upload(node)).map((node) => node.currentState.instanceValue);
    const typed = nodes.filter((node) => this.typed.has(node));
    return {
      ...this.record,
      ...(this.recorder && { paradata: this.recorder.read() }),
      xml: this.root.instanceState.instanceXML,
      for_next: forNext(this.form, this.root.instanceState.instanceXML),
      files: [...new Set(names)].filter((name) => this.files.has(name)),
      typed: typed.map((node) => [node.currentState.reference, this.typed.get(node)]),
      language: this.root.currentState.activeLanguage.language,
      changed: Math.max(Date.now(), this.record.changed + 1), // the clock that wrote it may have been ahead
    };
  }

  /** The record for the outbox. Its XML never changes again, so that every resend is the same interview. */
  async finished() {
    await this.root.prepareInstancePayload(); // sets the time of ending
    const record = this.snapshot();
    const parsed = parseXml(record.xml);
    const needed = (parent, name) =>
      childNamed(parent, name) ?? parent.appendChild(parsed.createElementNS(parent.namespaceURI, name));
    const meta = needed(parsed.documentElement, "meta");
    const id = needed(meta, "instanceID");
    if (record.replaces || !id.textContent.trim()) id.textContent = `uuid:${record.id}`;
    if (record.replaces) needed(meta, "deprecatedID").textContent = record.replaces;
    const xml = new XMLSerializer().serializeToString(parsed);
    return { ...record, xml, instance_id: id.textContent.trim(), state: "outbox" };
  }
}

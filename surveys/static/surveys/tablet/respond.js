// Self-response. The answers so far are kept on the phone and on the server. No clock says which copy is newer:
//
// record.seen   the stamp of the server's copy that this phone took over
// record.count  rises with each change here, so that the server can order this phone's requests
// record.kept   the XML that the server last confirmed; if the record's is another, this phone has unsent answers
import { Autosave, claim } from "./autosave.js";
import { bar, button, fill, h, notice, setup, view } from "./dom.js";
import { cannotOpen, explained } from "./faults.js";
import { Filling } from "./filling.js";
import { Interview, newRecord, relevant } from "./interview.js";
import { Outbox, post } from "./outbox.js";
import { ask, fetchForm, json } from "./server.js";
import * as store from "./store.js";
import { language, languageMenu, t, titled } from "./words.js";

const outbox = new Outbox({ path: "", connect: async () => ({ headers: {}, may: () => true }), changed: () => start() });
let filling = false;
let stopped = false; // the page has said that it is out of date, or that the household has answered
let opened = false; // the form has been open, so what came with the page may be old

function say(title, words, ...more) {
  const draw = () => {
    document.title = setup.form ? titled(setup.title) : t("code_title");
    bar(h("strong", {}, document.title), languageMenu(draw));
    fill(view, h("div.card.stack", {}, h("h1", {}, t(title)), h("p", {}, t(words)), more.map((part) => part())),
      language() !== "en" && h("p.quiet", {}, t("machine_translated")));
  };
  draw();
}

const sayOutOfDate = () => say("code_title", "out_of_date", () => button(t("resume"), () => location.reload(), "primary"));
const sayAlreadyAnswered = () => say("already_answered", "already_answered_help");

/** Copies the answers to the server soon after each change, and when the page is left. */
function mirror(interview, saver, isFinishing) {
  const { record } = interview;
  let timer = null;
  const send = async () => {
    if (timer === null || !filling) return;
    clearTimeout(timer);
    timer = null;
    const { xml, position = "", changed, id: writer, count, seen = "" } = interview.snapshot();
    const body = { version: interview.form.id, xml, position, changed_at: new Date(changed).toISOString(), writer, count, seen };
    try {
      await ask("unfinished/", { ...json("PUT", body), keepalive: xml.length < 15_000 });
      record.kept = xml;
      saver.save();
    } catch (error) {
      if (error.code === "out_of_date") await stop(sayOutOfDate);
      else if (error.code === "already_answered") await stop(sayAlreadyAnswered);
      else soon(15_000);
    }
  };
  const stop = async (explain) => {
    if (!filling || isFinishing()) return; // the answer to sending says how things stand
    filling = false;
    stopped = true;
    await saver.save();
    saver.close();
    explain();
  };
  const soon = (wait) => (timer ??= setTimeout(send, wait));
  interview.listeners.push(() => {
    record.count += 1;
    if (record.touched) soon(1500);
  });
  document.addEventListener("visibilitychange", () => document.hidden && send());
  if (record.touched && record.xml !== record.kept) soon(1500);
}

/** Whether the server has answers that this phone's record does not come from. */
function isBehind(record) {
  const { unfinished } = setup;
  if (!unfinished) return false;
  if (!record?.touched) return true;
  return unfinished.writer === record.id ? unfinished.count > record.count : unfinished.seen !== record.seen;
}

/** Whether both this phone and another have answers that the other lacks. */
const hasDiverged = (record) =>
  Boolean(record?.touched) && isBehind(record) && ![record.kept, setup.unfinished.xml].includes(record.xml);

/** With `ours`, the household has chosen this phone's answers over the server's. */
async function fillIn(draft, ours = false) {
  const fresh = { form: setup.form, household_id: setup.household, channel: "web" };
  let record = (draft && (await claim(draft.id))) || newRecord(fresh);
  const { unfinished } = setup;
  if (isBehind(record)) {
    const { form, xml, position, seen } = unfinished;
    record = ours ? { ...record, seen, kept: xml } : { ...record, form, xml, position, seen, kept: xml, typed: [], touched: true };
  }
  const counted = unfinished?.writer === record.id ? unfinished.count : 0;
  record = { ...record, count: Math.max(record.count ?? 0, counted) + 1, outOfDate: false };
  const files = await store.files(record.id).catch(() => new Map());
  const interview = await Interview.open(record, await fetchForm(record.form), files);
  // A photo stays on the phone that took it, so on another it is asked for again.
  for (const node of relevant(interview.root)) {
    const name = interview.upload(node) && node.currentState.instanceValue;
    if (name && !files.has(name) && !node.currentState.readonly) node.setValue("");
  }
  const saver = new Autosave(interview, () => {
    filling = false;
    say("code_title", "taken_over", () => button(t("resume"), () => location.reload(), "primary"));
  });
  filling = opened = true;
  let finishing = false;
  let direct = null;
  // Once the answers may have arrived, a late copy is refused because of this phone's own sending.
  mirror(interview, saver, () => finishing || direct !== null);
  async function finish() {
    finishing = true;
    const saved = await saver.finish().finally(() => (finishing = false));
    if (!saved && !saver.failed) return;
    if (!saved) {
      // A browser that stores nothing can still send. A retry with the same answers sends the same bytes.
      if (direct?.answers !== interview.snapshot().xml) {
        direct = { record: await interview.finished(), answers: interview.snapshot().xml };
      }
      const { code } = await post("", direct.record, [], {}).catch((error) => {
        if (error.code !== "out_of_date") throw error;
        return error;
      });
      if (code) {
        filling = false;
        stopped = true;
        saver.close();
        (code === "out_of_date" ? sayOutOfDate : sayAlreadyAnswered)();
        if (code === "out_of_date") return;
      }
      for (const name of direct.record.files) await post("", direct.record, [files.get(name)], {});
      saver.close();
      setup.answered = true;
    }
    filling = false;
    outbox.wake();
    await start();
  }
  return new Filling(interview, { title: setup.title, finishLabel: "send_answers", finish });
}

async function start() {
  if (filling || stopped) return undefined;
  const records = await store.records(setup.scope).catch(() => []);
  const waiting = records.find((record) => record.state === "outbox");
  if (waiting) {
    const why = () => waiting.failure && notice("warning", explained(waiting.failure));
    return say("not_sent_yet", "keep_open", why, () => button(t("try_again"), () => outbox.wake(true), "primary"));
  }
  const justSent = records.filter((record) => record.sent > performance.timeOrigin);
  if (justSent.some((record) => record.code === "already_answered")) return sayAlreadyAnswered();
  if (setup.answered || justSent.length) return say("thanks", "answers_received");
  if (!setup.form) return say("code_title", "survey_closed");
  const draft = records.find((record) => record.state === "draft");
  if (draft?.outOfDate && opened) return sayOutOfDate();
  const begin = (ours) => ({ target }) => {
    target.disabled = true;
    fillIn(draft, ours).catch(cannotOpen);
  };
  if (hasDiverged(draft)) {
    return say("code_title", "two_copies",
      () => button(t("use_other_device"), begin(false), "primary"),
      () => button(t("use_this_device"), begin(true)));
  }
  return say("welcome", "welcome_help", () => button(t(draft?.touched || setup.unfinished ? "resume" : "begin"), begin(false), "primary"));
}

await start();
outbox.wake();

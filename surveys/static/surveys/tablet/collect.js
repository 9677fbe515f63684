// The tablet page. The address after # says what it shows, so reloading and the back button work.
import { addresses } from "./addresses.js";
import { addressMap } from "./addressmap.js";
import { Autosave, claim } from "./autosave.js";
import { bar, button, fill, h, notice, setup, view } from "./dom.js";
import { cannotOpen, explained, report } from "./faults.js";
import { Filling } from "./filling.js";
import { household } from "./household.js";
import { Interview, newRecord } from "./interview.js";
import { paper } from "./paper.js";
import { startRecorder } from "./paradata.js";
import { fetchForm } from "./server.js";
import * as store from "./store.js";
import { unsent } from "./unsent.js";
import { language, languageMenu, speak, t, when } from "./words.js";
import { addressOf, mine, outbox, reload, signOut, start, synchronise, work } from "./work.js";

let open = null; // the Autosave of the interview on show
let starting = null; // a new record on its way to the screen
let message = null; // for the next page: [kind, key]
let routing = Promise.resolve();
let pressed = false; // a finger or a mouse button is down

function launch(details) {
  starting ??= newRecord({ author: work.user, ...details });
  location.hash = `#/interview/${starting.id}`;
}

const actions = {
  begin: (form, household_id, channel = "tablet") => launch({ form, household_id, channel }),
  revise({ form, household_id, xml, comment, instance_id: replaces, seen }) {
    const begun = mine().find((record) => record.state === "draft" && record.replaces === replaces);
    if (begun) location.hash = `#/interview/${begun.id}`;
    else launch({ form, household_id, xml, comment, replaces, seen, channel: "tablet" });
  },
};

function leaveTo(hash, ...said) {
  message = said.length ? said : null;
  location.replace(hash);
}

async function showInterview(id) {
  const held = starting?.id === id ? null : await store.read("records", id);
  const record = held ? held.author === work.user && (await claim(id)) : starting?.id === id && starting;
  starting = null;
  // The user may have gone elsewhere while the record was looked up.
  if (!record) return location.hash === `#/interview/${id}` && leaveTo("#/");
  work.changed = () => {};
  bar(h("a.button", { href: "#/" }, `‹ ${t("addresses")}`));
  fill(view, h("progress", { "aria-label": t("progress") }));
  const interview = await Interview.open(record, await fetchForm(record.form), held ? await store.files(id) : new Map());
  const sheet = record.channel === "paper";
  const home = sheet ? "#/paper" : "#/";
  interview.recorder = startRecorder(record, work.record_position);
  const saver = new Autosave(interview, () => leaveTo(home, "warning", "taken_over"));
  open = saver;
  return new Filling(interview, {
    title: addressOf(record.household_id) || record.form.title,
    sheet,
    lenient: sheet,
    notices: () => [
      record.comment && notice("warning.comment", `${t("returned")}: ${record.comment}`),
      interview.recorder?.withPosition && h("p.quiet", {}, t("position_recorded")),
      sheet && h("p.quiet", {}, t("paper_keys")),
    ],
    leaveLabel: "save_close",
    leave: () => leaveTo("#/"),
    finishLabel: "finish",
    async finish() {
      if (!(await saver.finish())) return;
      outbox.wake();
      leaveTo(home, "success", "finished");
    },
  });
}

function connection() {
  const { failure, user } = work;
  const signIn = h("a.button", { href: setup.urls.login }, t("sign_in"));
  if (work.signing_out) return notice("warning", h("p", {}, t("signed_out_offline")), signIn);
  if (work.withdrawn) return notice("warning", h("p", {}, t("role_withdrawn")), signIn);
  if (failure?.reason === "signed_out" || (!user && failure)) {
    return notice("warning", h("p", {}, explained(failure)), signIn);
  }
  if (!isSecureContext) return notice("error", t("insecure"));
  return failure && notice(failure.reason === "offline" ? "calm" : "error", explained(failure));
}

function footer() {
  const ready = work.installed && work.fetched && work.forms.length > 0;
  const facts = [work.user, work.fetched && t("updated", { time: when(work.fetched) }), t(ready ? "ready" : "not_ready")];
  const leave = () => (mine().every((record) => record.state === "sent") || confirm(t("sign_out_unsent"))) && signOut();
  return [
    h("p.quiet", {}, facts.filter(Boolean).join(" · ")),
    h("div.buttons", {},
      languageMenu(route),
      button(t("refresh"), synchronise),
      h("a.button", { href: setup.urls.study }, "Hearthcount"),
      work.user && button(t("sign_out"), leave)),
    language() !== "en" && h("p.quiet", {}, t("machine_translated")),
  ];
}

function showPage(name, id) {
  const pages = {
    case: () => household(id, actions),
    check: () => household(id, actions, true),
    map: addressMap,
    outbox: unsent,
    paper: () => paper(actions),
  };
  const page = Object.hasOwn(pages, name) ? pages[name]() : addresses(actions);
  const [status, foot] = [h("div", { role: "status" }), h("footer.stack")];
  let shown;
  work.changed = () => {
    // Redrawing under a finger would lose the tap, so it waits until the finger is lifted.
    if (pressed && shown) return;
    const state = JSON.stringify({ ...work, failure: work.failure?.message, records: work.records.map((each) => ({ ...each, xml: "" })) });
    if (state === shown) return;
    shown = state;
    const n = work.records.filter((record) => record.state === "outbox").length;
    bar(
      name && h("a.button", { href: "#/" }, `‹ ${t("addresses")}`),
      h("strong", {}, setup.title),
      h(n ? "a.button.waiting" : "a.button", { href: "#/outbox" }, n ? t("unsent_count", { n }) : t("outbox")),
    );
    fill(status, connection(), work.drafts_erased > 0 && notice("calm", t("drafts_erased", { n: work.drafts_erased })));
    if (!foot.querySelector("select:focus")) fill(foot, footer());
    page.update();
  };
  fill(view, status, message && h("div", { role: "status" }, notice(message[0], t(message[1]))), page.elements, foot);
  message = null;
  work.changed();
  scrollTo(0, 0);
  view.querySelector("[autofocus]")?.focus();
  reload().catch(() => {}); // another tab may have changed the records
}

/** Returns whether the open interview could be put away. One with no answer leaves no draft. */
async function putAway() {
  const { record } = open.interview;
  document.activeElement?.blur();
  await open.interview.settled;
  await open.save();
  if (open.failed && !confirm(t("leave_unsaved"))) {
    history.pushState(null, "", `#/interview/${record.id}`);
    return false;
  }
  open.close();
  open = null;
  const empty = (held) => held.state === "draft" && !held.touched && held.writer === record.writer;
  await store.remove(record.id, empty).then(reload).catch(report);
  return true;
}

function route() {
  routing = routing.then(async () => {
    if (open && !(await putAway())) return;
    speak();
    const [, name = "", id = ""] = location.hash.split("/");
    if (name === "interview") await showInterview(id);
    else showPage(name, decodeURIComponent(id));
  }).catch(cannotOpen);
}

/** The click that follows a release goes first. */
function release() {
  pressed = false;
  setTimeout(() => work.changed());
}

// An open menu can swallow the release, so a press on one does not count.
addEventListener("pointerdown", (event) => (pressed = event.button === 0 && !event.target.closest("select")));
for (const type of ["pointerup", "pointercancel", "blur"]) addEventListener(type, release);
await start().catch(report);
addEventListener("hashchange", route);
route();

// The outbox page: what has not reached the server, and why.
import { button, fill, h, notice } from "./dom.js";
import { explained } from "./faults.js";
import { loadFromFile, saveToFile } from "./rescue.js";
import * as store from "./store.js";
import { t, titled, when } from "./words.js";
import { addressOf, maySend, mine, outbox, reload, synchronise, work } from "./work.js";

const RECENT = 30;

function item(record, ...more) {
  const kind = record.visit ? t(record.visit.outcome) : titled(record.form.title);
  const detail = [kind, when(record.sent ?? record.changed), record.author !== work.user && record.author];
  const title = h("strong.line", {}, addressOf(record.household_id) || kind);
  const [status, ...actions] = more;
  return h("li.option", {}, h("span", {}, title, h("span.quiet.line", {}, detail.filter(Boolean).join(" · ")), status), actions);
}

function waiting(record) {
  const reopen = async () => {
    const draft = await store.amend(record.id, "outbox", (held) => !held.tried && { state: "draft" });
    if (draft) location.hash = `#/interview/${record.id}`;
    await reload();
  };
  const status = record.failure ? h("span.problem", {}, explained(record.failure)) : h("span", {}, t("unsent"));
  const own = record.author === work.user;
  // An interview is never deleted here. A visit that the server refuses may be.
  const refused = record.visit && record.failure?.reason === "refused_by_server";
  return item(record, status, own && !record.visit && !record.tried && button(t("reopen"), reopen), refused && discard(record));
}

function discard(record) {
  const remove = () => store.remove(record.id, (held) => held.state === record.state).then(reload);
  return button(t("delete"), () => confirm(t("delete_for_good")) && remove());
}

export function unsent() {
  const [lists, result] = [h("div"), h("div", { role: "status" })];
  const movable = () => work.records.filter((record) => record.state !== "sent" && maySend(record));
  const onchange = async () => {
    const [key, n] = await loadFromFile(picker.files[0]);
    picker.value = "";
    fill(result, notice(key === "file_loaded" ? "success" : "error", t(key, { n })));
    await reload();
    outbox.wake(true);
  };
  const picker = h("input", { type: "file", accept: ".json,application/json", hidden: true, onchange });
  const save = button(t("save_file"), () => saveToFile(movable()).then(reload));

  function update() {
    const queue = movable().filter((record) => record.state === "outbox").sort((a, b) => a.changed - b.changed);
    const drafts = mine().filter((record) => record.state === "draft");
    const sent = mine().filter((record) => record.state === "sent").sort((a, b) => b.sent - a.sent);
    const others = work.records.filter((record) => record.state !== "sent" && record.author !== work.user && !queue.includes(record));
    const theirs = (name) => t("others_work", { name, n: others.filter((record) => record.author === name).length });
    const resume = (record) => h("a.button", { href: `#/interview/${record.id}` }, t("resume"));
    const section = (key, items) => items.length > 0 && [h("h2", {}, t(key)), h("ul.options", {}, items)];
    save.disabled = !movable().length;
    fill(
      lists,
      queue.length ? h("p", {}, t("sends_itself")) : !others.length && notice("success", t("all_sent")),
      [...new Set(others.map((record) => record.author))].map((name) => notice("warning", theirs(name))),
      h("ul.options.queue", {}, queue.map(waiting)),
      h("p", {}, button(t("send_now"), synchronise, "primary")),
      section("drafts", drafts.map((record) => item(record, null, resume(record), discard(record)))),
      section("sent", sent.slice(0, RECENT).map((record) => item(record, null, h("span.badge.done", {}, "✓")))),
    );
  }
  const rescue = h("div.card.stack", {},
    h("h2", {}, t("other_device")),
    h("p.quiet", {}, t("other_device_help")),
    h("div.buttons", {}, save, button(t("load_file"), () => picker.click()), picker),
    result);
  return { elements: [h("h1", {}, t("outbox")), lists, rescue], update };
}

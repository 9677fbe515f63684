// The interviewer's first page: what came back, what is half done, and where to go next.
import { button, fill, folded, h, notice } from "./dom.js";
import { t, titled, when } from "./words.js";
import { addressOf, isBackCheck, mine, stillReturned, work } from "./work.js";

const PAGE = 50;
const ORDER = ["returned", "draft", "appointment", "new", "not_home", "refused", "ineligible", "unsent", "answered"];
const TONES = { returned: ".failed", draft: ".running", appointment: ".running", unsent: ".synthetic", answered: ".done" };
let wanted = "";

/** The server's visits and this tablet's, oldest first. */
export function visitsOf(place, records) {
  const known = new Set(place.visits.map((visit) => visit.client_id));
  const own = records.filter((record) => record.visit && !known.has(record.id)).map((record) => record.visit);
  return [...place.visits, ...own].sort((a, b) => Date.parse(a.at) - Date.parse(b.at));
}

/** How a case stands, or a back-check, which has its own form. What was done here counts until the server's list is newer. */
export function standing(place) {
  const isCheck = Boolean(place.form);
  const records = mine().filter((record) => record.household_id === place.household_id && isBackCheck(record) === isCheck);
  const has = (state) => records.some((record) => !record.visit && record.state === state && !(record.sent < work.fetched));
  const latest = visitsOf(place, records).findLast((visit) => !visit.overruled) ?? place;
  const state =
    (!isCheck && stillReturned().some((each) => each.household_id === place.household_id) && "returned") ||
    (has("draft") && "draft") ||
    (has("outbox") && "unsent") ||
    ((place.answered || has("sent")) && "answered") ||
    latest.outcome ||
    "new";
  const href = `#/${isCheck ? "check" : "case"}/${encodeURIComponent(place.household_id)}`;
  return { place, records, state, href, time: state === "appointment" ? latest.appointment_at : null };
}

export const badge = ({ state, time }) => h(`span.badge${TONES[state] ?? ""}`, {}, t(state), time && ` ${when(time)}`);

export const row = (href, title, detail, mark) =>
  h("a.row.marked", { href }, h("span", {}, h("strong.line", {}, title), h("span.quiet", {}, detail)), mark);

export function placeRow(each) {
  const { household_id: id, address, name, form } = each.place;
  return row(each.href, address || id, [form && t("back_check"), name, address && id].filter(Boolean).join(" · "), badge(each));
}

export function returnedCard(returned, revise) {
  const action = returned.editable ? button(t("revise"), () => revise(returned), "primary") : h("p", {}, t("not_editable"));
  const title = addressOf(returned.household_id) || titled(returned.form.title);
  return notice("warning.stack", h("strong", {}, `${t("returned")}: ${title}`), h("p.comment", {}, returned.comment), h("div", {}, action));
}

/** Returns {elements, update}. The search field outlives updates, so that typing goes on. */
export function addresses({ begin, revise }) {
  const [above, list, below] = [h("div.stack"), h("div.options"), h("div.stack")];
  const count = h("p.quiet", { role: "status" });
  const mapLink = h("a.button", { href: "#/map" }, t("map"));
  let most = PAGE;
  const oninput = () => {
    wanted = search.value;
    most = PAGE;
    update();
  };
  const search = h("input", { type: "search", value: wanted, "aria-label": t("search_addresses"), placeholder: t("search_addresses"), oninput });

  function update() {
    const all = [...work.cases, ...work.back_checks].map(standing);
    all.sort((a, b) => ORDER.indexOf(a.state) - ORDER.indexOf(b.state) || Date.parse(a.time) - Date.parse(b.time) || 0);
    const words = folded(wanted).split(/\s+/);
    const text = ({ place, state }) => folded([place.address, place.name, place.household_id, place.phone, t(state), place.form ? t("back_check") : ""].join(" "));
    const found = all.filter((each) => words.every((word) => text(each).includes(word)));
    const listed = new Set(all.flatMap(({ records }) => records));
    const loose = mine().filter((record) => record.state === "draft" && !listed.has(record));
    const draftRow = (record) =>
      row(`#/interview/${record.id}`, record.household_id || titled(record.form.title), when(record.changed), badge({ state: "draft" }));
    const more = () => {
      most += PAGE;
      update();
    };
    fill(above, stillReturned().map((each) => returnedCard(each, revise)), loose.map(draftRow));
    const done = all.filter(({ state }) => ["unsent", "answered"].includes(state)).length;
    count.textContent = all.length ? t("done_of", { n: done, all: all.length }) : work.fetched ? t("no_addresses") : "";
    search.hidden = !all.length;
    mapLink.hidden = all.every(({ place }) => place.latitude === null);
    fill(list, found.slice(0, most).map(placeRow), all.length > 0 && !found.length && h("p", {}, t("nothing_found")));
    const named = (form) => (work.forms.length > 1 ? `: ${titled(form.title)}` : "");
    fill(
      below,
      found.length > most && button(t("show_more"), more),
      work.fetched && !work.forms.length && notice("warning", t("no_forms")),
      h("div.buttons", {},
        work.forms.map((form) => button(t("unlisted") + named(form), () => begin(form, ""))),
        work.forms.length > 0 && h("a.button", { href: "#/paper" }, t("paper"))),
    );
  }
  return { elements: [h("div.heading", {}, h("h1", {}, t("addresses")), mapLink), count, h("div.stack", {}, above, search, list, below)], update };
}

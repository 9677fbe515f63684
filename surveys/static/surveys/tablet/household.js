// One address: start or resume its interview or its back-check, or note a visit that gave none.
import { navigation } from "../../core/map.js";
import { badge, returnedCard, row, standing, visitsOf } from "./addresses.js";
import { button, cleaned, fill, h, notice, uuid } from "./dom.js";
import { newRecord } from "./interview.js";
import * as store from "./store.js";
import { t, titled, when } from "./words.js";
import { backCheckOf, caseOf, outbox, reload, stillReturned, work } from "./work.js";

const OUTCOMES = ["not_home", "refused", "ineligible", "appointment"];

function visitForm(household, isCheck) {
  const time = h("input.figure", { type: "datetime-local", max: "2999-12-31T23:59" });
  const timeField = h("label", { hidden: true }, h("span.line", {}, t("appointment_time")), time);
  const note = h("textarea", { rows: 2, maxlength: 2000 });
  const onchange = ({ target }) => {
    time.required = target.value === "appointment";
    timeField.hidden = time.disabled = !time.required;
  };
  const option = (value) =>
    h("label.option", {}, h("input", { type: "radio", name: "outcome", value, required: true, onchange }), t(value));
  const id = uuid(); // a second tap saves the same visit
  const onsubmit = async (event) => {
    event.preventDefault();
    const visit = {
      client_id: id,
      outcome: event.target.elements.outcome.value,
      at: new Date().toISOString(),
      appointment_at: time.required ? new Date(time.value).toISOString() : null,
      note: cleaned(note.value),
      ...(isCheck ? { back_check: true } : { seen: caseOf(household)?.seen }),
    };
    await store.save(newRecord({ id, state: "outbox", household_id: household, author: work.user, visit }));
    await reload();
    outbox.wake();
    location.hash = "#/";
  };
  return h("form.card.stack", { onsubmit },
    h("h2", { id: "outcomes" }, t("no_interview")),
    h("div.options.pairs", { role: "radiogroup", "aria-labelledby": "outcomes" }, OUTCOMES.map(option)),
    timeField,
    h("label", {}, t("note"), note),
    h("div", {}, h("button", {}, t("save_visit"))));
}

export function household(id, { begin, revise }, isCheck = false) {
  const [top, history] = [h("div.stack"), h("div")];
  const form = visitForm(id, isCheck);

  function update() {
    const place = isCheck ? backCheckOf(id) : caseOf(id);
    form.hidden = !place;
    if (!place) return fill(top, h("h1", {}, id), notice("warning", t("not_assigned")));
    const now = standing(place);
    const drafts = now.records.filter((record) => record.state === "draft");
    const done = place.answered || ["unsent", "answered"].includes(now.state);
    // A record keeps its form, and so the mark that it is a back-check.
    const forms = isCheck ? [{ ...place.form, back_check: true }] : work.forms;
    const startButton = (offered) => {
      const words = t(isCheck ? "start_back_check" : "start") + (forms.length > 1 ? `: ${titled(offered.title)}` : "");
      return button(words, () => (!done || confirm(t("start_again"))) && begin(offered, id), done ? "" : "primary");
    };
    const fresh = forms.filter((offered) => !drafts.some((draft) => draft.form.form_id === offered.form_id));
    const ways = navigation(place);
    fill(
      top,
      h("h1", {}, place.address || id),
      h("p", {}, [place.name, id].filter(Boolean).join(" · "), " ", badge(now)),
      h("div.buttons", {},
        place.phone && h("a.button", { href: `tel:${place.phone.replace(/[^\d+]/g, "")}` }, place.phone),
        ways && h("a.button", { href: ways.app }, t("navigate")),
        ways && h("a.button", { href: ways.web, target: "_blank", rel: "noreferrer" }, "OpenStreetMap")),
      place.latitude !== null && h("p.quiet", {}, `${place.latitude.toFixed(5)}, ${place.longitude.toFixed(5)}`),
      isCheck && notice("calm", t("back_check_help")),
      stillReturned().filter((each) => !isCheck && each.household_id === id).map((each) => returnedCard(each, revise)),
      drafts.map((draft) => row(`#/interview/${draft.id}`, t("resume"), `${titled(draft.form.title)} · ${when(draft.changed)}`, "›")),
      fresh.map(startButton),
      !forms.length && notice("warning", t("no_forms")),
    );
    const visits = visitsOf(place, now.records).reverse();
    const line = (visit) =>
      h("li", {}, `${when(visit.at)}: `, h("strong", {}, t(visit.outcome)),
        visit.appointment_at && ` ${when(visit.appointment_at)}`, h("span.line.comment", {}, visit.note));
    return fill(history, visits.length > 0 && [h("h2", {}, t("visits")), h("ul", {}, visits.map(line))]);
  }
  return { elements: [top, form, history], update };
}

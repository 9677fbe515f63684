// Takes off the device what the server says must go: erased households, and the addresses of a withdrawn role.
// Finished work always stays until it is sent. The server erases it on arrival, and keeps what the analysis needs.
import { setup } from "./dom.js";
import { elementsAt } from "./earlier.js";
import { parseXml } from "./interview.js";
import { Failure, ask, json } from "./server.js";
import * as store from "./store.js";

export const NO_ASSIGNMENTS = { forms: [], cases: [], back_checks: [], returned: [], fetched: null };

const listed = (held) => [...held.cases, ...held.back_checks, ...held.returned];
const formsOf = (held) => [...held.forms, ...listed(held).map((each) => each.form)];

/** A draft that was begun with no address may have the household's id among its answers. */
async function householdOf(record) {
  if (record.household_id || record.state !== "draft" || !record.xml) return record.household_id;
  const form = await store.read("forms", record.form.key);
  const typed = (form?.links ?? []).flatMap((path) => elementsAt(parseXml(record.xml), `/data/${path}`));
  return typed[0]?.textContent.trim() ?? "";
}

/** A form can hold a list of names. Those that nothing on the device needs any more are deleted. */
export async function dropUnusedForms() {
  const unsent = (await store.all("records")).filter((record) => record.state !== "sent");
  const needed = [...(await store.all("work")).flatMap(formsOf), ...unsent.map((record) => record.form)];
  await store.keepForms(new Set(needed.map((form) => form?.key)));
}

/** Erasure changes a form's lists. The clean copy takes the old one's key, since drafts name that. */
export async function fetchFormsAgain(held) {
  const unsent = (await store.records(setup.scope)).filter((record) => record.state !== "sent");
  const forms = [...formsOf(held), ...unsent.map((record) => record.form)].filter(Boolean);
  for (const [key, id] of new Map(forms.map((form) => [form.key, form.id]))) {
    const clean = await ask(`forms/${id}/`, { seconds: 600 });
    if (clean.id !== id) throw new Failure("no_receipt");
    await store.write("forms", key, { ...clean, key });
  }
}

/** Resolves to how many drafts were deleted, and to whether a record had to stay: unsent, or on the screen. */
async function forgetRecords(households, { erased, withdrawn, study_erased_at }, isNews) {
  const outcome = { deleted: 0, postponed: false };
  for (const [record, household] of households) {
    const isErased = erased.includes(household) || record.changed < Date.parse(study_erased_at);
    if (record.state === "sent" && (isErased || withdrawn)) {
      await store.remove(record.id, (held) => held.state === "sent");
    } else if (record.state === "sent" && isNews) {
      await store.amend(record.id, "sent", () => ({ for_next: "", last_saved: "" })); // answers of the one before
    } else if (isErased && (record.state === "outbox" || location.hash.endsWith(record.id))) {
      outcome.postponed = true;
    } else if (isErased) {
      await store.remove(record.id, (held) => held.state === "draft");
      outcome.deleted += 1;
    }
  }
  return outcome;
}

/** Asks the server, which needs no login, and does as it says. Resolves as `forgetRecords` does. */
export async function forget() {
  const held = await store.read("work", setup.scope);
  if (!held?.receipt) return { deleted: 0, postponed: false };
  const households = new Map();
  for (const record of await store.records(setup.scope)) households.set(record, await householdOf(record));
  const ids = new Set([...listed(held).map((each) => each.household_id), ...households.values()]);
  const told = await ask("notices/", json("POST", { receipt: held.receipt, households: [...ids] }));
  if (!Array.isArray(told.erased)) throw new Failure("no_receipt");

  const isNews = told.erasures !== (held.forgotten ?? "");
  const outcome = await forgetRecords(households, told, isNews);
  const kept = (list) => list.filter((each) => !told.erased.includes(each.household_id));
  await store.amendWork(setup.scope, (now) => {
    if (now.receipt !== held.receipt) return {}; // someone else has signed in meanwhile
    if (told.withdrawn) return { ...NO_ASSIGNMENTS, withdrawn: true };
    return { cases: kept(now.cases), back_checks: kept(now.back_checks), returned: kept(now.returned) };
  });
  if (told.withdrawn || isNews) await dropUnusedForms();
  return outcome;
}

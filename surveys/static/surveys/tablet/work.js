// What the tablet knows: who uses it, their assignments, their records, and how the connection stands.
import { setup } from "./dom.js";
import { Outbox } from "./outbox.js";
import { Failure, ask, fetchForm } from "./server.js";
import * as store from "./store.js";

const NOBODY = { user: "", forms: [], cases: [], back_checks: [], returned: [] };
const REFRESH = 5 * 60_000;
const SENT_KEPT = 30 * 24 * 3_600_000;
let refreshing = Promise.resolve();

export const work = {
  ...NOBODY,
  records: [],
  failure: null, // why the server was last out of reach
  installed: false,
  changed: () => {},
};

export const mine = () => work.records.filter((record) => record.author === work.user);
export const caseOf = (household) => work.cases.find((each) => each.household_id === household);
export const backCheckOf = (household) => work.back_checks.find((each) => each.household_id === household);
export const addressOf = (household) => (caseOf(household) ?? backCheckOf(household))?.address || household;
export const isBackCheck = (record) => Boolean((record.visit ?? record.form)?.back_check);
export const maySend = (record) => record.author === work.user || Boolean(work.sends_for_others);

/** A returned interview is open until a revision of it is finished here, or if the server still lists it after that. */
export function stillReturned() {
  const isUnderWay = (record) => record.state === "outbox" || (record.state === "sent" && record.sent >= work.fetched);
  return work.returned.filter(({ instance_id: id }) => !work.records.some((each) => each.replaces === id && isUnderWay(each)));
}

export async function reload() {
  const [held, records] = await Promise.all([store.read("work", setup.scope), store.records(setup.scope)]);
  Object.assign(work, { fetched: null, sends_for_others: false }, NOBODY, held, { records });
  work.changed();
}

/** Asks who is signed in. Another person's addresses go at once; their unsent work stays. */
async function connect() {
  try {
    const { user, csrf, sends_for_others } = await ask("");
    if (typeof user !== "string" || !csrf) throw new Failure("no_receipt");
    if (user !== work.user) {
      await store.write("work", setup.scope, { ...NOBODY, user, sends_for_others });
      await reload();
      refresh();
    }
    Object.assign(work, { failure: null, sends_for_others });
    return { headers: { "X-CSRFToken": csrf }, may: maySend };
  } catch (error) {
    work.failure = error;
    throw error;
  } finally {
    work.changed();
  }
}

/** A form is offered only once it is on the device. Until then its earlier version is. */
async function download() {
  await connect();
  const fetched = Date.now();
  const given = await ask("assignments/", { seconds: 120 });
  if (!Array.isArray(given.cases)) throw new Failure("no_receipt");
  const lacking = new Map();
  for (const form of [...given.forms, ...[...given.returned, ...given.back_checks].map((each) => each.form)]) {
    if (lacking.has(form.key) || (await store.read("forms", form.key))) continue;
    await fetchForm(form).then((whole) => store.write("forms", form.key, whole)).catch((error) => lacking.set(form.key, error));
  }
  const earlier = (form) => work.forms.filter((each) => each.form_id === form.form_id);
  const forms = given.forms.flatMap((form) => (lacking.has(form.key) ? earlier(form) : form));
  const { sends_for_others } = work;
  await store.write("work", setup.scope, { ...given, forms, fetched, sends_for_others });
  for (const { id, sent } of work.records) {
    if (sent < fetched - SENT_KEPT) await store.remove(id, (held) => held.state === "sent");
  }
  await reload();
  if (lacking.size) throw [...lacking.values()][0];
}

let queued = false;

/** One at a time, so that an old list never overwrites a newer one. */
export function refresh() {
  if (queued) return refreshing;
  queued = true;
  refreshing = refreshing.then(async () => {
    queued = false;
    await download().catch((error) => (work.failure = error));
    work.changed();
  });
  return refreshing;
}

export const outbox = new Outbox({
  path: "interviews/",
  connect,
  changed: (sent) => reload().then(() => sent && refresh(), () => {}),
});

export const synchronise = () => Promise.all([outbox.wake(true), refresh()]);

export async function signOut() {
  const { headers } = await connect();
  await fetch(setup.urls.logout, { method: "POST", headers, redirect: "manual" });
  await store.write("work", setup.scope, NOBODY);
  location.assign(setup.urls.login);
}

export async function start() {
  await reload();
  synchronise();
  setInterval(refresh, REFRESH);
  addEventListener("online", refresh);
  document.addEventListener("visibilitychange", () => document.hidden || refresh());
  navigator.storage?.persist?.(); // asks the browser not to clear the interviews when space runs short
  navigator.serviceWorker?.register(setup.urls.worker).catch(() => {}); // offline, the installed one stays
  navigator.serviceWorker?.ready.then(() => {
    work.installed = true;
    work.changed();
  });
}

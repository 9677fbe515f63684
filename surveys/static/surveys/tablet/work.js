// What the tablet knows: who uses it, their assignments, their records, and how the connection stands.
import { setup } from "./dom.js";
import { NO_ASSIGNMENTS, dropUnusedForms, fetchFormsAgain, forget } from "./forgetting.js";
import { Outbox } from "./outbox.js";
import { Failure, ask, fetchForm } from "./server.js";
import * as store from "./store.js";

const NOBODY = { ...NO_ASSIGNMENTS, user: "", sends_for_others: false, withdrawn: false, signing_out: null };
const REFRESH = 5 * 60_000;
const INSTALL_AGAIN = 10_000;
const SENT_KEPT = 30 * 24 * 3_600_000;
let refreshing = Promise.resolve();

export const work = {
  ...NOBODY,
  records: [],
  failure: null, // why the server was last out of reach
  installed: false,
  drafts_erased: 0, // since the page was opened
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
  Object.assign(work, NOBODY, held, { records });
  work.changed();
}

/**
 * Ends the login that was left, perhaps offline. The token belongs to that login: if someone has signed in
 * since, the server refuses it, and theirs stays.
 */
async function finishSigningOut() {
  const token = (await store.read("work", setup.scope))?.signing_out;
  if (!token) return;
  const request = { method: "POST", headers: { "X-CSRFToken": token }, redirect: "manual" };
  const response = await fetch(setup.urls.logout, { ...request, signal: AbortSignal.timeout(10_000) }).catch(() => null);
  if (response?.type !== "opaqueredirect" && response?.status !== 403) throw new Failure("offline");
  await store.amendWork(setup.scope, () => ({ signing_out: null }));
  await reload();
}

/** Asks who is signed in. Another person's addresses go at once; their unsent work stays. */
async function connect() {
  try {
    await finishSigningOut();
    const { user, csrf, sends_for_others } = await ask("");
    if (work.signing_out) throw new Failure("signed_out"); // it was pressed while the server answered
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
  // Whoever has signed out meanwhile must not get their addresses back.
  await store.amendWork(setup.scope, ({ user }) => user === given.user && { ...given, forms, fetched, withdrawn: false });
  for (const { id, sent } of work.records) {
    if (sent < fetched - SENT_KEPT) await store.remove(id, (held) => held.state === "sent");
  }
  await reload();
  if (given.erasures !== (work.forgotten ?? "") && work.user === given.user) {
    const { postponed } = await forgetAsTold();
    await fetchFormsAgain(work);
    if (!postponed) await store.amendWork(setup.scope, () => ({ forgotten: given.erasures }));
    await reload();
  }
  if (lacking.size) throw [...lacking.values()][0];
}

async function forgetAsTold() {
  const outcome = await forget();
  work.drafts_erased += outcome.deleted;
  await reload();
  return outcome;
}

/** A tablet that the server turns away still learns what it must forget. */
async function noteFailure(error) {
  work.failure = error;
  if (["signed_out", "refused_by_server"].includes(error.reason)) await forgetAsTold().catch(() => {});
}

let queued = false;

/** One at a time, so that an old list never overwrites a newer one. */
export function refresh() {
  if (queued) return refreshing;
  queued = true;
  refreshing = refreshing.then(async () => {
    queued = false;
    await download().catch(noteFailure);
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

/** The addresses go at once, also offline. The receipt stays, so that erasure still reaches the drafts. */
export async function signOut() {
  const token = document.cookie.match(/(?:^|; )csrftoken=(\w+)/)?.[1] ?? "unknown";
  await store.amendWork(setup.scope, () => ({ ...NOBODY, signing_out: token }));
  await reload();
  await dropUnusedForms();
  try {
    await finishSigningOut();
    location.assign(setup.urls.login);
  } catch (error) {
    work.failure = error;
    work.changed();
  }
}

export async function start() {
  await reload();
  synchronise();
  setInterval(refresh, REFRESH);
  addEventListener("online", refresh);
  document.addEventListener("visibilitychange", () => document.hidden || refresh());
  navigator.storage?.persist?.(); // asks the browser not to clear the interviews when space runs short
  if (navigator.serviceWorker) install();
}

/** The browser gives up if one file fails to arrive, and would not try again until the page is reloaded. */
async function install() {
  const register = () => navigator.serviceWorker.register(setup.urls.worker).catch(() => {}); // offline, the installed one stays
  register();
  const retries = setInterval(register, INSTALL_AGAIN);
  await navigator.serviceWorker.ready;
  clearInterval(retries);
  work.installed = true;
  work.changed();
}

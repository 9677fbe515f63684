// What the device keeps, in IndexedDB.
//
// records  interviews and visits; `state` goes from draft to outbox to sent
// files    attachments, by [record id, name]
// forms    the form versions that were fetched, by key; a draft names its own
// work     the assignments of whoever signed in last, by study

const STORES = ["records", "files", "forms", "work"];
let opening = null;

/** Another tab has taken the draft over. */
export class TakenOver extends Error {}

const done = (request) =>
  new Promise((resolve, reject) => {
    request.onsuccess = () => resolve(request.result);
    request.onerror = () => reject(request.error);
  });

async function connect() {
  const request = indexedDB.open("hearthcount", 1);
  request.onupgradeneeded = () => {
    request.result.createObjectStore("records", { keyPath: "id" }).createIndex("scope", "scope");
    for (const name of STORES.slice(1)) request.result.createObjectStore(name);
  };
  const database = await done(request);
  database.onversionchange = () => database.close();
  return database;
}

async function attempt(mode, work) {
  const database = await (opening ??= connect());
  const transaction = database.transaction(STORES, mode, { durability: "strict" });
  const committed = new Promise((resolve, reject) => {
    transaction.oncomplete = resolve;
    transaction.onabort = () => reject(transaction.error ?? new Error("The browser gave up saving."));
  });
  const stores = Object.fromEntries(STORES.map((name) => [name, transaction.objectStore(name)]));
  const working = work(stores);
  working.catch(() => transaction.abort()).catch(() => {}); // it may have aborted by itself
  const [result] = await Promise.all([working, committed]);
  return result;
}

/** Resolves once the work is on disk. A browser may close the connection at any time, so it tries twice. */
async function transact(mode, work) {
  try {
    return await attempt(mode, work);
  } catch (error) {
    if (error instanceof TakenOver) throw error;
    opening?.then((database) => database.close()).catch(() => {});
    opening = null;
    return attempt(mode, work);
  }
}

const filesOf = (id) => IDBKeyRange.bound([id], [id, []]);

export const read = (store, key) => transact("readonly", async (all) => done(all[store].get(key)));
export const write = (store, key, value) => transact("readwrite", async (all) => all[store].put(value, key));
export const all = (store) => transact("readonly", async (stores) => done(stores[store].getAll()));

/** Changes a study's assignments in one step, so that no other tab's change is lost. */
export const amendWork = (scope, changes) =>
  transact("readwrite", async ({ work }) => {
    const held = await done(work.get(scope));
    if (held) work.put({ ...held, ...changes(held) }, scope);
  });

export const keepForms = (keys) =>
  transact("readwrite", async ({ forms }) => {
    for (const key of await done(forms.getAllKeys())) if (!keys.has(key)) forms.delete(key);
  });

export const records = (scope) =>
  transact("readonly", async (all) => done(all.records.index("scope").getAll(scope)));

/** A record's files by name. Each is {name, type, bytes}. */
export async function files(id) {
  const found = await transact("readonly", async (all) => done(all.files.getAll(filesOf(id))));
  return new Map(found.map((file) => [file.name, file]));
}

/** Writes a record with whatever it needs that is not there, if `allowed(what is held)`. */
export const save = (record, attachments = [], form = null, allowed = () => true) =>
  transact("readwrite", async (all) => {
    if (!allowed(await done(all.records.get(record.id)))) throw new TakenOver();
    for (const file of attachments) {
      if (!(await done(all.files.getKey([record.id, file.name])))) all.files.put(file, [record.id, file.name]);
    }
    if (form && !(await done(all.forms.getKey(form.key)))) all.forms.put(form, form.key);
    all.records.put(record);
  });

/** Changes a record that is in `state`, in one step. Returns it, or null if it was not or `changes` declines. */
export const amend = (id, state, changes) =>
  transact("readwrite", async (all) => {
    const held = await done(all.records.get(id));
    const changed = held?.state === state && changes(held);
    if (!changed) return null;
    const record = { ...held, ...changed };
    all.records.put(record);
    if (record.state === "sent") all.files.delete(filesOf(id));
    return record;
  });

export const remove = (id, allowed) =>
  transact("readwrite", async (all) => {
    const held = await done(all.records.get(id));
    if (!held || !allowed(held)) return;
    all.records.delete(id);
    all.files.delete(filesOf(id));
  });

// Sends finished interviews and visits. A record leaves only against a receipt that names it.
import { setup } from "./dom.js";
import { toSend } from "./paradata.js";
import { Failure, ask, json } from "./server.js";
import * as store from "./store.js";

const AT_ONCE = 3;
const BATCH_BYTES = 4 * 2 ** 20;
const BATCH_FILES = 20;
const SLOWEST_BYTES_PER_SECOND = 5000;

/** 2 s, 4 s and so on up to `most`, scattered so that a team's tablets do not all come back together. */
const pause = (failures, most) => Math.min(2 ** failures, most) * 1000 * (0.75 + Math.random() / 4);
const size = (files) => files.reduce((sum, file) => sum + file.bytes.byteLength, 0);

function nextBatch(waiting) {
  const batch = [];
  for (const file of waiting.slice(0, BATCH_FILES)) {
    if (batch.length && size([...batch, file]) > BATCH_BYTES) break;
    batch.push(file);
  }
  return batch;
}

/** One request of an interview, which resolves to its receipt. `path` is below the page's API. */
export async function post(path, record, batch, headers) {
  const body = new FormData();
  body.set("xml_submission_file", new Blob([record.xml], { type: "text/xml" }), "submission.xml");
  for (const name of ["household_id", "author", "channel"]) body.set(name, record[name]);
  body.set("finished_at", new Date(record.changed).toISOString());
  if (record.seen) body.set("seen", record.seen);
  if (record.paradata) body.set("paradata", toSend(record.paradata));
  if (record.count) {
    // Only a household's own answers are counted: see respond.js.
    body.set("writer", record.id);
    body.set("count", record.count);
  }
  for (const file of batch) body.set(file.name, new Blob([file.bytes], { type: file.type }), file.name);
  const seconds = 60 + Math.ceil(size(batch) / SLOWEST_BYTES_PER_SECOND);
  const receipt = await ask(path, { method: "POST", body, headers, seconds });
  const whole = batch.every((file) => receipt.files?.[file.name] === file.bytes.byteLength);
  if (receipt.received !== record.instance_id || !whole) throw new Failure("no_receipt");
  return receipt;
}

/** The answers go first and alone, so that no photo can hold them up. */
async function sendInterview(path, record, headers) {
  const receipt = await post(path, record, [], headers);
  const held = await store.files(record.id);
  const delivered = record.delivered ?? [];
  let waiting = record.files.filter((name) => !delivered.includes(name)).map((name) => held.get(name));
  if (waiting.includes(undefined)) throw new Failure("file_lost");
  while (waiting.length) {
    const batch = nextBatch(waiting);
    await post(path, record, batch, headers);
    delivered.push(...batch.map((file) => file.name));
    await store.amend(record.id, "outbox", () => ({ delivered }));
    waiting = waiting.slice(batch.length);
  }
  return receipt;
}

async function sendVisit(record, headers) {
  const visit = { ...record.visit, household_id: record.household_id, author: record.author };
  const receipt = await ask("visits/", json("POST", visit, headers));
  if (receipt.received !== record.visit.client_id) throw new Failure("no_receipt");
  return receipt;
}

export class Outbox {
  sending = new Set();
  #retries = new Map(); // by record id: {failures, at}
  #misses = 0;
  #timer;

  /** `connect()` gives {headers, may(record)} or fails; `changed(sent)` follows every attempt. */
  constructor({ path, connect, changed }) {
    Object.assign(this, { path, connect, changed });
    addEventListener("online", () => this.wake(true));
    document.addEventListener("visibilitychange", () => document.hidden || this.wake(true));
  }

  /** Starts what is due, without waiting for what is under way. `now` makes everything due. */
  async wake(now = false) {
    if (now) for (const retry of this.#retries.values()) retry.at = 0;
    let wait = 60_000;
    try {
      const waiting = (await store.records(setup.scope)).filter((record) => record.state === "outbox");
      if (waiting.length) wait = Math.min(wait, this.#start(waiting, await this.connect()));
      this.#misses = 0;
    } catch {
      wait = pause(++this.#misses, 60);
    }
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.wake(), wait);
  }

  /** Returns how long it is until the next retry. Those that failed least go first. */
  #start(waiting, { headers, may }) {
    const retry = (record) => this.#retries.get(record.id) ?? { failures: 0, at: 0 };
    const idle = waiting.filter((record) => may(record) && !this.sending.has(record.id));
    idle.sort((a, b) => retry(a).failures - retry(b).failures || a.changed - b.changed);
    const time = performance.now();
    const due = idle.filter((record) => retry(record).at <= time);
    for (const record of due.slice(0, AT_ONCE - this.sending.size)) this.#send(record.id, headers);
    return Math.min(...idle.map((record) => retry(record).at - time).filter((wait) => wait > 0));
  }

  async #send(id, headers) {
    this.sending.add(id);
    let sent = false;
    try {
      // From here on the server may have it, so it can no longer be reopened.
      const record = await store.amend(id, "outbox", () => ({ tried: true }));
      if (record) {
        const { code } = await (record.visit ? sendVisit(record, headers) : sendInterview(this.path, record, headers));
        await store.amend(id, "outbox", () => ({ state: "sent", sent: Date.now(), xml: "", paradata: null, failure: null, code }));
        sent = true;
      }
    } catch (error) {
      const failures = (this.#retries.get(id)?.failures ?? 0) + 1;
      this.#retries.set(id, { failures, at: performance.now() + pause(failures, 300) });
      const failure = { reason: error.reason ?? "storage_failed", detail: error.detail ?? error.message, code: error.code };
      // The server stored nothing, and never will as it is. The answers become a draft again.
      const changes = error.code === "out_of_date" ? { state: "draft", tried: false, outOfDate: true } : { failure };
      await store.amend(id, "outbox", () => changes).catch(() => {});
    }
    this.sending.delete(id);
    this.changed(sent);
    this.wake();
  }
}

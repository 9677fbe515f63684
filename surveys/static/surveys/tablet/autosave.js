// Saves an open interview after every change, and makes a noise when it cannot.
import { alarm, button, h, uuid } from "./dom.js";
import { technical } from "./faults.js";
import { download } from "./rescue.js";
import * as store from "./store.js";
import { t } from "./words.js";

const tabs = new BroadcastChannel("hearthcount");

/** Makes this tab the only one that may write a draft. Returns the draft as it was last saved. */
export async function claim(id) {
  const record = await store.amend(id, "draft", () => ({ writer: uuid() }));
  if (record) tabs.postMessage(id);
  return record;
}

export class Autosave {
  failed = false;
  #dirty = false;
  #running = null;
  #stop = new AbortController();

  /** `lost()` is called when another tab has taken the draft over. */
  constructor(interview, lost) {
    Object.assign(this, { interview, lost });
    interview.record.writer ??= uuid();
    interview.listeners.push(() => this.save());
    const options = { signal: this.#stop.signal };
    tabs.addEventListener("message", ({ data }) => data === interview.record.id && this.save(), options);
    addEventListener("beforeunload", (event) => this.failed && event.preventDefault(), options);
    const hidden = () => {
      if (!document.hidden) return;
      document.activeElement?.blur(); // a count is taken when its field is left
      this.save();
    };
    document.addEventListener("visibilitychange", hidden, options);
    this.save();
  }

  /** Resolves to whether everything so far is on disk. */
  save() {
    if (this.#stop.signal.aborted) return Promise.resolve(true);
    this.#dirty = true;
    return (this.#running ??= this.#drain());
  }

  async #drain() {
    await null; // lets the change that called this finish first
    let saved = true;
    while (this.#dirty && !this.#stop.signal.aborted) {
      this.#dirty = false;
      saved = await this.#write(this.interview.snapshot());
    }
    this.#running = null;
    return saved;
  }

  async #write(record) {
    const { files, form } = this.interview;
    const ours = (held) => !held || (held.writer === record.writer && held.state === "draft");
    try {
      await store.save(record, files.values(), form, ours);
      if (this.failed) alarm();
      this.failed = false;
    } catch (error) {
      if (error instanceof store.TakenOver && !this.failed) {
        this.close();
        this.lost();
        return false;
      }
      this.failed = true;
      const rescue = () => download([{ record: this.interview.snapshot(), files: [...files.values()], form }]);
      const actions = [button(t("try_again"), () => this.save()), button(t("save_file"), rescue)];
      alarm(h("strong", {}, t("save_failed")), technical(error.message), h("div.buttons", {}, actions));
    }
    return !this.failed;
  }

  /** Moves the interview to the outbox. If that fails it stays open. */
  async finish() {
    await this.save();
    if (this.#stop.signal.aborted) return false;
    const saved = await this.#write(await this.interview.finished());
    if (saved) this.close();
    return saved;
  }

  close() {
    this.#stop.abort();
    this.interview.recorder?.stop();
    if (this.failed) alarm();
    this.failed = false;
  }
}

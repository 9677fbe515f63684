// What is recorded beside the answers: when the interview was open, the time at each screen, and the position.
// With record_position, a position is taken about every two minutes while an interview is open. Positions
// leave the tablet once they are sent.
import { remembered } from "./dom.js";

const IDLE_MS = 10 * 60_000; // a screen that is left alone counts for no longer
const POSITION_EVERY_MS = 2 * 60_000;
const MOST_SITTINGS = 500;
const MOST_POSITIONS = 50;
const PERMISSION_DENIED = 1;

/** Null for paper, for a revision, and for a draft whose first part was not timed. */
export function startRecorder(record, withPosition) {
  const whole = record.paradata || !record.xml;
  return record.channel === "tablet" && whole ? new Recorder(record.paradata, Boolean(withPosition)) : null;
}

/** The server compares `sent_at` with its own clock. That says nothing of times from another device. */
export function toSend({ device, ...paradata }) {
  return JSON.stringify({ ...paradata, sent_at: device === remembered("device") ? Date.now() / 1000 : null });
}

/** Lengths of time come from `performance.now()`, which a change of the clock does not move. */
class Recorder {
  #data;
  #screen = null;
  #sitting = null;
  #since = null; // null while the page is out of sight
  #askedAt = -Infinity;
  #stop = new AbortController();

  constructor(earlier, withPosition) {
    this.withPosition = withPosition;
    const fresh = { device: remembered("device"), sittings: [], screens: {}, positions: [], no_position: "" };
    this.#data = structuredClone(earlier ?? fresh);
    this.#data.utc_offset_minutes = -new Date().getTimezoneOffset();
    if (this.#data.device !== fresh.device) this.#data.device = "several";
    document.addEventListener("visibilitychange", () => this.#count(), { signal: this.#stop.signal });
  }

  /** Called with the screen on show, after every change. */
  show(screen) {
    this.#count();
    this.#screen = screen;
    this.#count();
    this.#locate();
  }

  read() {
    this.#count();
    return structuredClone(this.#data);
  }

  stop() {
    this.#count();
    this.#stop.abort();
  }

  /** Gives the time since the last call to the screen that was on show. */
  #count() {
    if (this.#screen === null || this.#stop.signal.aborted) return;
    const { screens, sittings } = this.#data;
    const now = performance.now();
    const goesOn = this.#since !== null && now - this.#since <= IDLE_MS;
    if (this.#since !== null) {
      const seconds = Math.min(now - this.#since, IDLE_MS) / 1000;
      screens[this.#screen] = (screens[this.#screen] ?? 0) + seconds;
      this.#sitting.seconds += seconds;
    }
    this.#since = document.hidden ? null : now;
    if (goesOn || document.hidden) return;
    if (sittings.length < MOST_SITTINGS) sittings.push({ start: Date.now() / 1000, seconds: 0 });
    this.#sitting = sittings.at(-1);
  }

  /** Nothing waits for it, and a refusal is only noted. */
  #locate() {
    if (!this.withPosition || this.#stop.signal.aborted || performance.now() - this.#askedAt < POSITION_EVERY_MS) return;
    this.#askedAt = performance.now();
    const data = this.#data;
    const found = ({ coords: { latitude, longitude, accuracy } }) => {
      data.positions.splice(MOST_POSITIONS - 1, 1, { latitude, longitude, accuracy_m: accuracy });
      data.no_position = "";
    };
    const failed = ({ code }) => {
      if (code === PERMISSION_DENIED) this.#askedAt = Infinity;
      if (!data.positions.length) data.no_position = code === PERMISSION_DENIED ? "refused" : "unavailable";
    };
    if (!data.positions.length) data.no_position ||= "unavailable"; // unless it comes before the end
    navigator.geolocation?.getCurrentPosition(found, failed, { enableHighAccuracy: true, timeout: 60_000 });
  }
}

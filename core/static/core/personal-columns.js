// When a file is chosen, the server lists its columns with its guesses ticked. Nothing is stored by that.
const HEAD_BYTES = 2 ** 21; // the first rows of a large text file are enough
const READING_KEYS = ["encoding", "delimiter", "sheet", "header_row"];
const newest = new WeakMap();

async function showTicks(place) {
  const fields = place.closest("form").elements;
  const file = fields[place.dataset.ticksOf]?.files?.[0];
  if (!file) return;
  const list = place.querySelector("[data-list]");
  const body = new FormData();
  body.set("csrfmiddlewaretoken", fields.csrfmiddlewaretoken.value);
  body.set("file", /\.(csv|tsv|txt)$/i.test(file.name) ? file.slice(0, HEAD_BYTES) : file, file.name);
  body.set("field", place.dataset.ticksOf);
  body.set("table", place.dataset.table);
  for (const key of READING_KEYS) body.set(key, fields[place.dataset.reading + key]?.value ?? "");
  newest.set(place, body);
  list.replaceChildren("Reading the columns…");
  place.hidden = false;
  let shown = ["The columns could not be listed. Our guesses hold until you change them."];
  try {
    const response = await fetch(place.dataset.address, { method: "POST", body, redirect: "error" });
    const answer = new DOMParser().parseFromString(await response.text(), "text/html");
    if (response.ok) shown = [...answer.body.childNodes];
  } catch {
    // the file can still be saved, and that says what is wrong
  }
  if (newest.get(place) === body) list.replaceChildren(...shown); // else another file was chosen meanwhile
}

document.addEventListener("change", (event) => {
  for (const place of event.target.form?.querySelectorAll("[data-ticks-of]") ?? []) {
    const names = [place.dataset.ticksOf, ...READING_KEYS.map((key) => place.dataset.reading + key)];
    if (names.includes(event.target.name)) showTicks(place);
  }
});

// The start of a paper form: whose is it?
import { button, cleaned, fill, h, notice } from "./dom.js";
import { ask } from "./server.js";
import { t, titled } from "./words.js";
import { caseOf, mine, work } from "./work.js";

export function paper({ begin }) {
  const input = h("input.figure", { required: true, autocomplete: "off", autofocus: true, maxlength: 200 });
  const found = h("div.stack", { role: "status" });
  const count = h("p.quiet");

  async function onsubmit(event) {
    event.preventDefault();
    const id = cleaned(input.value).trim();
    const [asked] = await ask(`household/?id=${encodeURIComponent(id)}`, { seconds: 5 }).catch(() => []);
    const place = asked ?? caseOf(id);
    const keyed = mine().some((record) => !record.visit && record.household_id === id);
    const doubt = (!place && t("unknown_household")) || ((place.answered || keyed) && t("start_again"));
    const starts = work.forms.map((form) => button(`${t("start")}: ${titled(form.title)}`, () => begin(form, id, "paper"), "primary"));
    fill(found, place && h("p", {}, h("strong", {}, [id, place.address, place.name].filter(Boolean).join(" · "))),
      doubt && notice("warning", doubt), starts);
    if (!doubt) starts[0]?.focus(); // a doubt takes more than another Enter
  }
  input.oninput = () => fill(found);
  const form = h("form.card.stack", { onsubmit },
    h("label", {}, h("span.label.line", {}, t("household_id")), input),
    h("div", {}, h("button", {}, t("find"))),
    found);
  const update = () => {
    const all = mine().filter((record) => record.channel === "paper" && record.state !== "draft");
    count.textContent = all.length ? t("paper_count", { n: all.length }) : "";
  };
  return { elements: [h("h1", {}, t("paper")), h("p", {}, t("paper_keys")), form, count], update };
}

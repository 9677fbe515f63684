// The supervisor's map: cases by state, and a selection of them to assign.
import { PointMap, navigation, swatch } from "../../core/map.js";

const LISTED = 5; // of the cases at one spot
const find = (name) => document.querySelector(`[data-map="${name}"]`);
const setup = JSON.parse(document.getElementById("map-setup").textContent);

const keys = Object.keys(setup.statuses);
const figure = (count) => String(count).replace(/\B(?=(\d{3})+$)/g, ","); // toLocaleString is slow to start

/** See points.py for how the cases are packed. */
function unpack() {
  const [rows, answers] = [JSON.parse(`[${setup.points}]`), JSON.parse(`[${setup.answers}]`)];
  const furthest = new Map();
  for (let at = 0; at < answers.length; at += 2) {
    furthest.set(answers[at], Math.min(answers[at + 1], furthest.get(answers[at]) ?? keys.length));
  }
  const [ids, holders, latitudes, longitudes, states] = [[], [], [], [], []];
  const counts = keys.map(() => 0);
  for (let at = 0; at < rows.length; at += 5) {
    const place = furthest.get(rows[at]) ?? rows[at + 4];
    ids.push(rows[at]);
    holders.push(rows[at + 1]);
    latitudes.push(rows[at + 2] / 1e6);
    longitudes.push(rows[at + 3] / 1e6);
    states.push(keys[place]);
    counts[place] += 1;
  }
  return { ids, holders, latitudes, longitudes, states, counts };
}
const { ids, holders, latitudes, longitudes, states, counts } = unpack();

function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

let asked = 0;

/** Names and addresses are fetched only for what is pointed at. */
async function describe(indexes) {
  const turn = ++asked;
  const lines = await Promise.all(indexes.slice(0, LISTED).map(async (index) => {
    const found = await fetch(`${setup.api}${ids[index]}/`).then((answer) => answer.json()).catch(() => ({}));
    const facts = [found.contact?.address, setup.statuses[found.status ?? states[index]], found.interviewer];
    const ways = navigation({ latitude: latitudes[index], longitude: longitudes[index] });
    return element("li", {},
      element("a", { href: `${setup.page}${ids[index]}/` }, `Case ${found.household_id ?? ""}`),
      `: ${facts.filter(Boolean).join(" · ")} · `,
      element("a", { href: ways.app }, "Navigate"), " · ",
      element("a", { href: ways.web, target: "_blank", rel: "noreferrer" }, "OpenStreetMap"));
  }));
  if (indexes.length > LISTED) lines.push(element("li", {}, `And ${indexes.length - LISTED} more at this spot.`));
  if (turn === asked) find("details").replaceChildren(...lines);
}

function select(indexes, wanted = true) {
  for (const index of indexes) map.chosen[wanted ? "add" : "delete"](index);
  const count = map.chosen.size;
  find("count").textContent = `${figure(count)} case${count === 1 ? "" : "s"} selected`;
  map.redraw();
}

/** From west to east, or from north to south if that is the longer way, so that even shares are areas. */
function inBands() {
  const chosen = [...map.chosen];
  const span = (values) => {
    const sorted = Float64Array.from(chosen, (index) => values[index]).sort();
    return sorted.at(-1) - sorted[0];
  };
  const isWide = span(longitudes) * Math.cos((latitudes[chosen[0]] * Math.PI) / 180) >= span(latitudes);
  return chosen.sort((a, b) => (isWide ? longitudes[a] - longitudes[b] : latitudes[b] - latitudes[a]) || a - b);
}

const form = find("form"); // those who may not assign have none
const map = new PointMap(find("canvas"), {
  tiles: setup.tiles,
  picked(indexes) {
    describe(indexes);
    if (form) select(indexes, !indexes.every((index) => map.chosen.has(index)));
  },
  stepped: (index) => describe([index]),
  boxed: form && select,
  tilesFailed: () => (find("tiles-failed").hidden = false),
});
map.show(latitudes, longitudes, states);
for (const entry of document.querySelectorAll("[data-status]")) {
  const count = counts[keys.indexOf(entry.dataset.status)];
  if (!count) continue;
  entry.hidden = false;
  entry.prepend(swatch(entry.dataset.status));
  entry.append(` ${figure(count)}`);
}

const buttons = {
  in: () => map.zoom(2),
  out: () => map.zoom(0.5),
  fit: () => map.fit(),
  box: ({ target }) => target.setAttribute("aria-pressed", (map.selecting = !map.selecting)),
  all: () => select(map.within()),
  none: () => select([...map.chosen], false),
};
for (const [name, onclick] of Object.entries(buttons)) find(name)?.addEventListener("click", onclick);

// The page that follows an assignment shows the same place, and after a refusal the same selection.
if (setup.view) map.view = setup.view;
if (setup.selected.length) {
  const before = new Set(setup.selected);
  select([...ids.keys()].filter((index) => before.has(ids[index])));
}
form?.addEventListener("submit", () => {
  form.elements.chosen.value = inBands().map((index) => `${ids[index]}:${holders[index]}`).join(" ");
  form.elements.view.value = map.view ? [map.view.x, map.view.y, map.view.scale].join(" ") : "";
});

// The interviewer's addresses on a map. It is drawn from what the tablet holds, so it works offline.
// The interviewer's own position on it is neither stored nor sent.
import { PointMap, swatch } from "../../core/map.js";
import { placeRow, standing } from "./addresses.js";
import { button, fill, h, notice, setup } from "./dom.js";
import { t } from "./words.js";
import { work } from "./work.js";

let lastView = null; // whoever comes back from an address finds the map as they left it

const lookOf = ({ place, state }) => (place.form && state === "new" ? "back_check" : state);

export function addressMap() {
  const canvas = h("canvas.map", { tabindex: 0, role: "application", "aria-label": t("map"), "aria-describedby": "map-help" });
  const [picked, legend] = [h("div.options", { "aria-live": "polite" }), h("ul.legend")];
  const [unplaced, status] = [h("div.stack"), h("p.quiet", { role: "status" })];
  let placed = [];
  let wanted = []; // the links of the addresses that were tapped

  function pick(indexes) {
    map.chosen = new Set(indexes);
    map.redraw();
    fill(picked, indexes.map((index) => placeRow(placed[index])));
    wanted = indexes.map((index) => placed[index].href);
  }

  function locate() {
    status.textContent = t("locating");
    const found = ({ coords: { latitude, longitude } }) => {
      status.textContent = "";
      map.centre((map.here = { latitude, longitude })); // it is neither stored nor sent
    };
    const failed = () => (status.textContent = t("no_own_position"));
    if (navigator.geolocation) navigator.geolocation.getCurrentPosition(found, failed, { timeout: 60_000 });
    else failed();
  }

  const map = new PointMap(canvas, { tiles: setup.tiles, picked: pick, stepped: (index) => pick([index]) });
  map.view = lastView;
  addEventListener("hashchange", () => (lastView = map.view), { once: true });
  const whole = h("div.stack", {},
    h("div.buttons", {},
      button("+", () => map.zoom(2), "", { "aria-label": t("zoom_in") }),
      button("−", () => map.zoom(0.5), "", { "aria-label": t("zoom_out") }),
      button(t("show_all"), () => map.fit()),
      button(t("my_position"), locate)),
    status, canvas, picked, legend,
    h("p.quiet", { id: "map-help" }, t("map_help")),
    h("p.quiet", {}, setup.tiles?.credit));

  function update() {
    const all = [...work.cases, ...work.back_checks].map(standing);
    const others = all.filter(({ place }) => place.latitude === null);
    placed = all.filter(({ place }) => place.latitude !== null);
    whole.hidden = !placed.length;
    const looks = placed.map(lookOf);
    map.show(placed.map(({ place }) => place.latitude), placed.map(({ place }) => place.longitude), looks);
    pick([...placed.keys()].filter((index) => wanted.includes(placed[index].href)));
    const entry = (look) => h("li", {}, swatch(look), `${t(look)} ${looks.filter((each) => each === look).length}`);
    fill(legend, [...new Set(looks)].sort().map(entry));
    fill(unplaced, others.length > 0 && notice("warning", t("not_on_map", { n: others.length })), !all.length && t("no_addresses"));
  }
  return { elements: [h("h1", {}, t("map")), unplaced, whole], update };
}

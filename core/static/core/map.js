// Points on a canvas, in Web Mercator. It needs no network, and draws tiles below them if it is given a server.
// The world is a square from 0 to 1, and `scale` is its width in CSS pixels.

const TILE = 256;
const [SMALLEST, LARGEST] = [TILE, TILE * 2 ** 21];
const FITTED_AT_MOST = TILE * 2 ** 17; // a single address shows its street
const DEEPEST_TILE = 19;
const TILES_KEPT = 300;
const EQUATOR_METRES = 40_075_017;
const MANY = 1500; // with more points in sight, they are small and plain
const REACH = 22; // pixels from a tap to the point that it means
const [INK, PAPER] = ["#2b2622", "#f3efe8"];

const clamp = (value, least, most) => Math.min(Math.max(value, least), most);
const toX = (longitude) => longitude / 360 + 0.5;
const toY = (latitude) => 0.5 - Math.asinh(Math.tan((clamp(latitude, -85, 85) * Math.PI) / 180)) / (2 * Math.PI);

function extent(values) {
  let [least, most] = [Infinity, -Infinity];
  for (let index = 0; index < values.length; index++) {
    if (values[index] < least) least = values[index];
    if (values[index] > most) most = values[index];
  }
  return [least, most];
}

// Each state has a shape as well as a colour. These are corners around a point; a circle has none.
const SHAPES = {
  square: [[-0.85, -0.85], [0.85, -0.85], [0.85, 0.85], [-0.85, 0.85]],
  diamond: [[0, -1.2], [1.2, 0], [0, 1.2], [-1.2, 0]],
  up: [[0, -1.2], [1.15, 0.9], [-1.15, 0.9]],
  down: [[0, 1.2], [1.15, -0.9], [-1.15, -0.9]],
};
const LOOKS = {
  new: ["#8a8279", "circle"],
  not_home: ["#e69f00", "up"],
  appointment: ["#8e44ad", "diamond"],
  refused: ["#c0281c", "down"],
  ineligible: ["#111111", "down"],
  returned: ["#e06c9f", "up"],
  draft: ["#56b4e9", "diamond"],
  unsent: ["#0b63b0", "square"],
  received: ["#0b63b0", "diamond"],
  approved: ["#008a5e", "square"],
  answered: ["#008a5e", "square"],
  back_check: ["#6b4410", "square"],
};

function mark(pen, state, x, y, radius) {
  const corners = SHAPES[LOOKS[state][1]];
  pen.beginPath();
  if (corners) for (const [across, down] of corners) pen.lineTo(x + across * radius, y + down * radius);
  else pen.arc(x, y, radius, 0, 2 * Math.PI);
  pen.closePath();
  pen.fill();
  pen.stroke();
}

/** A state's mark, for a legend. */
export function swatch(state) {
  const canvas = Object.assign(document.createElement("canvas"), { width: 36, height: 36, className: "swatch" });
  canvas.setAttribute("aria-hidden", "true");
  mark(Object.assign(canvas.getContext("2d"), { fillStyle: LOOKS[state][0], strokeStyle: "#fff" }), state, 18, 18, 14);
  return canvas;
}

/** Links to the way there: the device's own app, and a web page for a device that has none. */
export function navigation({ latitude, longitude, address }) {
  const spot = latitude === null || latitude === undefined ? "" : `${latitude.toFixed(6)},${longitude.toFixed(6)}`;
  if (!spot && !address) return null;
  const words = encodeURIComponent(address);
  const apple = /iPad|iPhone|Macintosh/.test(navigator.userAgent); // it knows no geo:
  const marked = () => `?mlat=${latitude}&mlon=${longitude}#map=17/${latitude}/${longitude}`;
  return {
    app: apple ? `maps:?daddr=${spot || words}` : `geo:${spot || "0,0"}?q=${spot || words}`,
    web: `https://www.openstreetmap.org/${spot ? marked() : `search?query=${words}`}`,
  };
}

export class PointMap {
  chosen = new Set(); // the indexes of the points that have a ring
  selecting = false; // whether dragging draws a box, in place of moving the map
  here = null; // the device's own {latitude, longitude}
  view = null; // {x, y, scale}
  #xs = [];
  #ys = [];
  #states = [];
  #tiles = new Map();
  #fingers = new Map();
  #drag = null;
  #frame = 0;
  #size = ""; // of the canvas when it was last drawn
  #lastStep = -1;

  /** `picked(indexes)` follows a tap, with all the points at that spot; `boxed(indexes)` follows a box,
   * and `stepped(index)` a key that leads to the next point. */
  constructor(canvas, { tiles, picked, boxed, stepped, tilesFailed }) {
    Object.assign(this, { canvas, tiles, picked, boxed, stepped, tilesFailed });
    canvas.addEventListener("pointerdown", (event) => this.#down(event));
    canvas.addEventListener("pointermove", (event) => this.#move(event));
    canvas.addEventListener("pointerup", (event) => this.#up(event));
    canvas.addEventListener("pointercancel", (event) => this.#release(event));
    canvas.addEventListener("keydown", (event) => this.#key(event));
    canvas.addEventListener("wheel", (event) => this.#wheel(event), { passive: false });
    for (const type of ["focus", "blur"]) canvas.addEventListener(type, () => this.redraw());
    new ResizeObserver(() => this.#size === `${canvas.clientWidth} ${canvas.clientHeight}` || this.#draw()).observe(canvas);
  }

  /** Three lists of one length: degrees, degrees, and keys of LOOKS. */
  show(latitudes, longitudes, states) {
    this.#xs = new Float64Array(longitudes).map(toX);
    this.#ys = new Float64Array(latitudes).map(toY);
    this.#states = states;
    this.redraw();
  }

  redraw() {
    this.#frame ||= requestAnimationFrame(() => this.#draw());
  }

  fit() {
    this.view = null;
    this.redraw();
  }

  #fitted() {
    const [[left, right], [top, bottom]] = [extent(this.#xs), extent(this.#ys)];
    const { clientWidth: width, clientHeight: height } = this.canvas;
    const scale = Math.min((0.88 * width) / (right - left), (0.88 * height) / (bottom - top));
    return { x: (left + right) / 2, y: (top + bottom) / 2, scale: clamp(scale, SMALLEST, FITTED_AT_MOST) };
  }

  /** The world's corner on the canvas, and its width. */
  #placing() {
    const { x, y, scale } = (this.view ??= this.#fitted());
    return [this.canvas.clientWidth / 2 - x * scale, this.canvas.clientHeight / 2 - y * scale, scale];
  }

  #middle = () => [this.canvas.clientWidth / 2, this.canvas.clientHeight / 2];

  pan(across, down) {
    const [, , scale] = this.#placing();
    this.view = { x: clamp(this.view.x - across / scale, 0, 1), y: clamp(this.view.y - down / scale, 0, 1), scale };
    this.redraw();
  }

  /** What is at the given spot of the canvas stays there. */
  zoom(factor, [x, y] = this.#middle()) {
    const [middleX, middleY] = this.#middle();
    this.pan(middleX - x, middleY - y);
    this.view.scale = clamp(this.view.scale * factor, SMALLEST, LARGEST);
    this.pan(x - middleX, y - middleY);
  }

  centre({ latitude, longitude }) {
    this.view = { x: toX(longitude), y: toY(latitude), scale: this.#placing()[2] };
    this.redraw();
  }

  /** The indexes of the points in a box on the canvas, by default all of it. */
  within([x1, y1] = [0, 0], [x2, y2] = [this.canvas.clientWidth, this.canvas.clientHeight]) {
    const [left, top, scale] = this.#placing();
    const [west, east] = [(Math.min(x1, x2) - left) / scale, (Math.max(x1, x2) - left) / scale];
    const [north, south] = [(Math.min(y1, y2) - top) / scale, (Math.max(y1, y2) - top) / scale];
    const [xs, ys, found] = [this.#xs, this.#ys, []];
    for (let index = 0; index < xs.length; index++) {
      if (xs[index] >= west && xs[index] <= east && ys[index] >= north && ys[index] <= south) found.push(index);
    }
    return found;
  }

  /** The flats of a block share a position, so a tap can mean several. */
  #pick([x, y]) {
    const [left, top, scale] = this.#placing();
    const distance = (index) => Math.hypot(left + this.#xs[index] * scale - x, top + this.#ys[index] * scale - y);
    const near = this.within([x - REACH, y - REACH], [x + REACH, y + REACH]).sort((a, b) => distance(a) - distance(b));
    this.picked(near.filter((index) => this.#xs[index] === this.#xs[near[0]] && this.#ys[index] === this.#ys[near[0]]));
  }

  /** Brings the next point of the list under the cross. */
  #step(by) {
    const count = this.#xs.length;
    if (!count) return;
    this.#lastStep = (Math.max(this.#lastStep + by, -1) + count) % count;
    this.view = { x: this.#xs[this.#lastStep], y: this.#ys[this.#lastStep], scale: this.#placing()[2] };
    this.redraw();
    this.stepped?.(this.#lastStep);
  }

  #key(event) {
    const far = event.shiftKey ? 8 : 60;
    const act = {
      arrowleft: () => this.pan(far, 0),
      arrowright: () => this.pan(-far, 0),
      arrowup: () => this.pan(0, far),
      arrowdown: () => this.pan(0, -far),
      "+": () => this.zoom(2),
      "=": () => this.zoom(2),
      "-": () => this.zoom(0.5),
      home: () => this.fit(),
      n: () => this.#step(1),
      p: () => this.#step(-1),
      enter: () => this.#pick(this.#middle()),
      " ": () => this.#pick(this.#middle()),
    }[event.key.toLowerCase()];
    if (!act || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    act();
  }

  #wheel(event) {
    event.preventDefault();
    const pixels = event.deltaY * (event.deltaMode ? 33 : 1);
    this.zoom(2 ** clamp(-pixels / 200, -1, 1), [event.offsetX, event.offsetY]);
  }

  #down(event) {
    if (event.button) return;
    const at = [event.offsetX, event.offsetY];
    this.canvas.setPointerCapture(event.pointerId);
    this.#fingers.set(event.pointerId, at);
    const isBox = Boolean(this.boxed) && (this.selecting || event.shiftKey);
    this.#drag = this.#fingers.size === 1 ? { from: at, to: at, isBox, moved: false } : null;
  }

  #move(event) {
    const [before, at] = [this.#fingers.get(event.pointerId), [event.offsetX, event.offsetY]];
    if (!before) return;
    this.#fingers.set(event.pointerId, at);
    const other = [...this.#fingers.values()].find((each) => each !== at);
    const apart = (one, two) => Math.hypot(one[0] - two[0], one[1] - two[1]);
    if (other) return this.zoom(Math.max(apart(at, other), 1) / Math.max(apart(before, other), 1), other);
    if (this.#drag) Object.assign(this.#drag, { to: at, moved: this.#drag.moved || apart(at, this.#drag.from) > 6 });
    if (this.#drag?.isBox) this.redraw();
    else this.pan(at[0] - before[0], at[1] - before[1]);
  }

  #up(event) {
    const drag = this.#drag;
    this.#release(event);
    if (drag && !drag.moved) this.#pick(drag.to);
    else if (drag?.isBox) this.boxed(this.within(drag.from, drag.to));
  }

  #release(event) {
    this.#fingers.delete(event.pointerId);
    this.#drag = null;
    this.redraw();
  }

  #draw() {
    cancelAnimationFrame(this.#frame);
    this.#frame = 0;
    const { canvas } = this;
    const { clientWidth: width, clientHeight: height } = canvas;
    if (!width || !this.#xs.length) return;
    this.#size = `${width} ${height}`;
    Object.assign(canvas, { width: Math.round(width * devicePixelRatio), height: Math.round(height * devicePixelRatio) });
    const pen = canvas.getContext("2d");
    pen.scale(devicePixelRatio, devicePixelRatio);
    pen.fillStyle = PAPER;
    pen.fillRect(0, 0, width, height);
    if (this.tiles) this.#drawTiles(pen, width, height);
    const shown = this.within([-12, -12], [width + 12, height + 12]);
    if (shown.length > MANY) this.#drawDots(pen, shown, width, height);
    else this.#drawMarks(pen, shown);
    this.#drawAids(pen, height);
    canvas.dataset.drawn = shown.length;
  }

  #drawTiles(pen, width, height) {
    const [left, top, scale] = this.#placing();
    const z = clamp(Math.round(Math.log2(scale / TILE)), 0, DEEPEST_TILE);
    const size = scale / 2 ** z;
    const at = (pixels) => clamp(Math.floor(pixels / size), 0, 2 ** z - 1);
    pen.globalAlpha = 0.7; // so that the points stand out
    for (let x = at(-left); x <= at(width - left); x++) {
      for (let y = at(-top); y <= at(height - top); y++) {
        const picture = this.#tile(this.tiles.address.replace(/\{([zxy])}/g, (_, name) => ({ z, x, y })[name]));
        const [west, north] = [Math.round(left + x * size), Math.round(top + y * size)];
        const [east, south] = [Math.round(left + (x + 1) * size), Math.round(top + (y + 1) * size)];
        if (picture.complete && picture.naturalWidth) pen.drawImage(picture, west, north, east - west, south - north);
      }
    }
    pen.globalAlpha = 1;
  }

  #tile(address) {
    if (!this.#tiles.has(address)) {
      if (this.#tiles.size >= TILES_KEPT) this.#tiles.delete(this.#tiles.keys().next().value);
      const picture = new Image();
      picture.referrerPolicy = "origin"; // tile servers ask who calls, and need not learn the study
      Object.assign(picture, { onload: () => this.redraw(), onerror: () => this.tilesFailed?.(), src: address });
      this.#tiles.set(address, picture);
    }
    return this.#tiles.get(address);
  }

  #drawMarks(pen, shown) {
    const [left, top, scale] = this.#placing();
    const radius = shown.length > 300 ? 5 : 8;
    const spot = (index) => [left + this.#xs[index] * scale, top + this.#ys[index] * scale];
    Object.assign(pen, { strokeStyle: "#fff", lineWidth: 1 });
    for (const index of shown) {
      pen.fillStyle = LOOKS[this.#states[index]][0];
      mark(pen, this.#states[index], ...spot(index), radius);
    }
    Object.assign(pen, { strokeStyle: INK, lineWidth: 2 });
    for (const index of shown.filter((each) => this.chosen.has(each))) {
      pen.beginPath();
      pen.arc(...spot(index), radius * 1.7, 0, 2 * Math.PI);
      pen.stroke();
    }
  }

  /** Squares, written straight into pixels: tens of thousands of shapes would take many frames. */
  #drawDots(pen, shown, width, height) {
    const [left, top, scale] = this.#placing();
    const layer = Object.assign(document.createElement("canvas"), { width, height });
    const image = new ImageData(width, height);
    const pixels = new Uint32Array(image.data.buffer);
    const packed = (colour) => new Uint32Array(Uint8Array.from(`${colour}ff`.match(/\w\w/g), (hex) => parseInt(hex, 16)).buffer)[0];
    const colours = Object.fromEntries(Object.entries(LOOKS).map(([state, [colour]]) => [state, packed(colour)]));
    const [xs, ys] = [this.#xs, this.#ys];
    const dot = (index, reach, colour) => {
      const x = Math.round(left + xs[index] * scale);
      const y = Math.round(top + ys[index] * scale);
      if (x < reach || x >= width - reach || y < reach || y >= height - reach) return;
      for (let row = y - reach; row <= y + reach; row++) {
        for (let at = row * width + x - reach, last = at + 2 * reach; at <= last; at++) pixels[at] = colour;
      }
    };
    const dark = packed(INK);
    for (const index of this.chosen) dot(index, 3, dark);
    for (const index of shown) dot(index, 1, colours[this.#states[index]]);
    layer.getContext("2d").putImageData(image, 0, 0);
    pen.imageSmoothingEnabled = false;
    pen.drawImage(layer, 0, 0);
  }

  /** The device's position, the box being drawn, the keyboard's cross and the scale bar. North is up. */
  #drawAids(pen, height) {
    const [left, top, scale] = this.#placing();
    if (this.here) {
      Object.assign(pen, { fillStyle: "#1a73e8", strokeStyle: "#1a73e855", lineWidth: 16 });
      mark(pen, "new", left + toX(this.here.longitude) * scale, top + toY(this.here.latitude) * scale, 6);
    }
    Object.assign(pen, { fillStyle: INK, strokeStyle: INK, lineWidth: 1.5, font: "13px system-ui, sans-serif" });
    if (this.#drag?.isBox) {
      const { from, to } = this.#drag;
      pen.strokeRect(...from, to[0] - from[0], to[1] - from[1]);
    }
    if (this.canvas.matches(":focus-visible")) {
      const [x, y] = this.#middle();
      pen.fillRect(x - REACH, y - 0.5, 2 * REACH, 1);
      pen.fillRect(x - 0.5, y - REACH, 1, 2 * REACH);
    }
    const metresPerPixel = EQUATOR_METRES / scale / Math.cosh((0.5 - this.view.y) * 2 * Math.PI);
    const power = 10 ** Math.floor(Math.log10(120 * metresPerPixel));
    const metres = power * [5, 2, 1].find((step) => step * power <= 120 * metresPerPixel);
    pen.fillRect(12, height - 14, metres / metresPerPixel, 3);
    pen.fillText(metres < 1000 ? `${metres} m` : `${metres / 1000} km`, 12, height - 20);
  }
}

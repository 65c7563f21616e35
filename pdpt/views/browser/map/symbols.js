// The shapes of the map: a pickup is a triangle, a delivery a dot, a depot a square and a
// transfer point a diamond. Routes carry arrowheads.

import { svg } from "../dom.js";

const polygon =
  (...corners) =>
  (x, y, r) =>
    `M${corners.map(([dx, dy]) => `${x + dx * r} ${y + dy * r}`).join("L")}z`;

/** Each outline is SVG path data around (x, y), about `r` in radius. */
export const OUTLINES = {
  pickup: polygon([0, -1.35], [1.25, 0.9], [-1.25, 0.9]),
  delivery: (x, y, r) => `M${x - r} ${y}a${r} ${r} 0 1 0 ${2 * r} 0a${r} ${r} 0 1 0 ${-2 * r} 0z`,
  depot: polygon([-1, -1], [1, -1], [1, 1], [-1, 1]),
  transfer: polygon([0, -1.35], [1.35, 0], [0, 1.35], [-1.35, 0]),
  cross: (x, y, r) => `M${x - r} ${y - r}l${2 * r} ${2 * r}m0 ${-2 * r}l${-2 * r} ${2 * r}`,
};

/** A shape at the size of a letter, for legends and lists. */
export function glyph(shape, colour = "var(--muted)", { hollow = false } = {}) {
  const style = `fill: ${hollow ? "none" : colour}; stroke: ${colour}; stroke-width: 1.5`;
  const outline = svg("path", { d: OUTLINES[shape](7, 7, 4), style });
  return svg("svg", { class: "pdpt-glyph", viewBox: "0 0 14 14", "aria-hidden": true }, outline);
}

const wheel = (x, y, r) => OUTLINES.delivery(x, y, r);
const PICTURES = {
  bike: `${wheel(6, 12, 4.2)}${wheel(22, 12, 4.2)}M6 12l4.5-7h8.5l-5.5 7zM8.5 3.5h4M22 12l-4-10h3`,
  van: `M2 2h16l7 5.5V13H2z${wheel(7.5, 14, 2)}${wheel(19.5, 14, 2)}`,
};

/** A bike in outline, or a solid van. */
export function picture(mode, colour) {
  const stroke = { stroke: colour, "stroke-width": 2, "stroke-linejoin": "round" };
  const path = svg("path", {
    d: PICTURES[mode],
    fill: mode === "van" ? colour : "none",
    ...stroke,
  });
  const frame = { viewBox: "0 0 28 18", role: "img", "aria-label": mode };
  return svg("svg", { class: `pdpt-picture ${mode}`, ...frame }, path);
}

/** A short stretch of a vehicle's route, or its picture if the fleet has bikes. */
export function swatch({ colour, dash, mode }) {
  if (mode) return picture(mode, colour);
  const stroke = { stroke: colour, "stroke-width": 5, "stroke-linecap": "round" };
  const line = svg("path", { d: "M3 9H25", "stroke-dasharray": dash && "7 8", ...stroke });
  return svg("svg", { class: "pdpt-swatch", viewBox: "0 0 28 18", "aria-hidden": true }, line);
}

/** One shape, of a fixed size on screen, at each of `places`. */
export const Shapes = L.Polyline.extend({
  options: { shape: "delivery", radius: 4, fill: true, fillOpacity: 1, fillRule: "nonzero" },

  _updatePath() {
    const { shape, radius } = this.options;
    const outlines = this._rings.flat().map(({ x, y }) => OUTLINES[shape](x, y, radius));
    this._renderer._setPath(this, outlines.join("") || "M0 0");
  },
});

/** An arrowhead halfway along each of a list of legs, where the leg is long enough for one. */
export const Arrowheads = L.Polyline.extend({
  options: { size: 5, stroke: false, fill: true, fillOpacity: 1, interactive: false },

  _updatePath() {
    const heads = this._rings.map((leg) => arrowhead(leg, this.options.size));
    this._renderer._setPath(this, heads.join("") || "M0 0");
  },
});

function arrowhead(leg, size) {
  const lengths = leg.slice(1).map((point, at) => point.distanceTo(leg[at]));
  const total = lengths.reduce((sum, length) => sum + length, 0);
  if (total < 7 * size) return "";
  const along = (distance) => {
    let at = 0;
    while (at < lengths.length - 1 && distance > lengths[at]) distance -= lengths[at++];
    return leg[at].add(leg[at + 1].subtract(leg[at]).multiplyBy(distance / (lengths[at] || 1)));
  };
  const [tail, tip] = [along(total / 2 - size), along(total / 2 + size)];
  const { x, y } = tip.subtract(tail).divideBy(tip.distanceTo(tail) || 1);
  const corner = (ahead, aside) =>
    `${tip.x + (ahead * x - aside * y) * size} ${tip.y + (ahead * y + aside * x) * size}`;
  return `M${corner(0, 0)}L${corner(-2.2, 1)}L${corner(-1.6, 0)}L${corner(-2.2, -1)}z`;
}

/** Leaflet moves a marker in 3D, which makes each a layer of its own and every frame slow. */
const FlatMarker = L.Marker.extend({
  _setPos(position) {
    L.Marker.prototype._setPos.call(this, position);
    this._icon.style.transform = `translate(${position.x}px, ${position.y}px)`;
  },
});

/** A marker that shows a node of ours, centred on its place. */
export function pin(at, node, options = {}) {
  const icon = L.divIcon({ html: node, className: "pdpt-pin", iconSize: [0, 0] });
  return new FlatMarker(at, { icon, keyboard: false, ...options });
}

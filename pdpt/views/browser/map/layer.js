// A day on the map, with or without a plan. Following something fades the rest and draws it again,
// bolder, in a pane above.

import { html } from "../dom.js";
import { control } from "./backdrop.js";
import { Pen } from "./pen.js";
import { glyph } from "./symbols.js";
import { named } from "./tips.js";

const MOST_NAMED_POINTS = 8;
const MOST_LABELLED_PLACES = 24;
const MOST_WISHES = 60;
const MOST_VEHICLES_IN_LEGEND = 8;

export const DayLayer = L.LayerGroup.extend({
  initialize(day, { clusters = [], onPick = null } = {}) {
    // Marks shrink as the day grows, so that a thousand requests still leave some map to see.
    const scale = Math.max(0.45, Math.min(1.25, (25 / (day.requests.length || 1)) ** 0.22));
    const pen = new Pen(day, "pdpt-day", scale, onPick);
    drawDay(pen, day, clusters);
    L.LayerGroup.prototype.initialize.call(this, pen.layers);
    Object.assign(this, { day, onPick, followed: L.layerGroup() });
    this.legend = control("bottomleft", legendOf(day));
    this.addLayer(this.followed);
    if (day.zone) this.lens = control("topright", lensOf(this));
  },

  onAdd(map) {
    L.LayerGroup.prototype.onAdd.call(this, map);
    this.legend.addTo(map);
    this.lens?.addTo(map);
    map.getContainer().classList.toggle("crowded", this.day.crowded);
    map.getContainer().classList.toggle("labelled", this.day.places.length <= MOST_LABELLED_PLACES);
    this.fade();
  },

  onRemove(map) {
    L.LayerGroup.prototype.onRemove.call(this, map);
    this.legend.remove();
    this.lens?.remove();
  },

  /** Follow these requests, vehicles, points or hand-overs; none shows the whole day again. */
  follow(things) {
    const pen = new Pen(this.day, "pdpt-focus", things.length > 1 ? 1.3 : 1.7, this.onPick);
    for (const thing of things) FOLLOW[thing.kind](pen, thing, things.length === 1);
    this.followed.clearLayers();
    for (const layer of pen.layers) this.followed.addLayer(layer);
    this.fade();
  },

  fade() {
    const following = this.followed.getLayers().length > 0;
    this._map?.getContainer().classList.toggle("following", following);
  },
});

/** A button that frames the zone, where stops lie close together, and then the whole day again. */
function lensOf(layer) {
  const { zone, places } = layer.day;
  const inner = L.latLng(zone.at).toBounds(2.6 * zone.metres);
  const whole = L.latLngBounds(places.map(({ at }) => at)).pad(0.15);
  const onclick = () => {
    const map = layer._map;
    const isClose =
      map.getZoom() > map.getBoundsZoom(inner) - 0.05 && map.getBounds().contains(zone.at);
    map.fitBounds(isClose ? whole : inner, { animate: false });
  };
  return html("button", { class: "pdpt-note pdpt-lens", onclick }, "Zone / whole day");
}

function drawDay(pen, day, clusters) {
  if (day.zone) pen.zone(day.zone);
  clusters.forEach((outline) => pen.cluster(outline));
  if (!day.planned && day.requests.length <= MOST_WISHES) {
    day.requests.forEach((request) => pen.wish(request, "pdpt-wish"));
  }
  day.unserved.forEach((request) => pen.wish(request, "pdpt-wish unserved"));
  day.vehicles.forEach((vehicle) => pen.drive(vehicle, vehicle.stops, "pdpt-route"));
  pen.depots(day.fleet);
  day.requests.forEach((request) => drawEnds(pen, request));
  day.points.forEach((point) => pen.point(point));
  pen.broken(day.violations);
  if (day.places.length <= MOST_LABELLED_PLACES) {
    const marked = new Set([
      ...day.requests.flatMap(({ pickup, delivery }) => [pickup, delivery]),
      ...day.fleet.flatMap(({ origin, destination }) => [origin, destination ?? origin]),
      ...day.points.map(({ place }) => place),
    ]);
    // Names at one spot would print over each other, so only the first is shown.
    const spots = new Map([...marked].reverse().map((place) => [String(place.at), place]));
    for (const place of [...spots.values()].reverse()) {
      pen.label(place, place.name ?? place.id, "pdpt-name");
    }
  } else {
    const shown = day.points.filter((it) => it.place.name && (it.handovers.length || !day.planned));
    if (shown.length <= MOST_NAMED_POINTS) {
      // On a zone's edge, names face outwards.
      const side = ({ at }) => (day.zone && at[0] > day.zone.at[0] ? " above" : "");
      shown.forEach(({ place }) => pen.label(place, place.name, `pdpt-point-name${side(place)}`));
    }
  }
}

function drawEnds(pen, request) {
  pen.stop(request, "pickup");
  pen.stop(request, "delivery");
}

/** A click on a ride picks its vehicle, or else the `handover` that the journey is shown for. */
function drawJourney(pen, request, handover) {
  if (!request.rides.length) pen.wish(request, "pdpt-wish unserved");
  request.rides.forEach((ride) => pen.drive(ride.vehicle, ride.stops, "pdpt-ride", handover));
  drawEnds(pen, request);
}

function followRequest(pen, request, alone) {
  const { day } = pen;
  drawJourney(pen, request);
  request.handovers.forEach((handover) => pen.point(handover.point, [handover]));
  pen.broken(day.violations.filter((violation) => violation.request === request));
  if (!alone || !request.rides.length) return;
  const [first, last] = [request.rides[0], request.rides.at(-1)];
  drawFlags(pen, [
    [first.stops[0].place, `picked up ${day.clock(first.stops[0].start)}`, "end"],
    ...request.handovers.map(({ point, dropped, taken, met }) => [
      point.place,
      met === undefined ? `${day.clock(dropped)} → ${day.clock(taken)}` : `meet ${day.clock(met)}`,
      "transfer",
    ]),
    [last.stops.at(-1).place, `delivered ${day.clock(last.unloaded)}`, "end"],
  ]);
}

/** Each flag hangs on the side away from its nearest neighbour, so that the two do not overlap. */
function drawFlags(pen, flags) {
  flags.forEach(([place, text, kind], at) => {
    const others = flags.map(([other], order) => ({
      order,
      north: other.at[0] - place.at[0],
      east: other.at[1] - place.at[1],
    }));
    const [nearest] = others
      .toSpliced(at, 1)
      .sort((a, b) => Math.hypot(a.north, a.east) - Math.hypot(b.north, b.east));
    const below = (nearest.north || at - nearest.order) > 0;
    pen.label(place, text, `pdpt-flag ${kind} ${below ? "below" : "above"}`);
  });
}

const FOLLOW = {
  request: followRequest,

  handover: (pen, handover, alone) => followRequest(pen, handover.request, alone),

  vehicle(pen, vehicle) {
    pen.drive(vehicle, vehicle.stops, "pdpt-ride");
    pen.depots([vehicle]);
    for (const { purpose, load, unload } of vehicle.stops) {
      if (purpose === "pickup") load.forEach((request) => pen.stop(request, purpose));
      if (purpose === "delivery") unload.forEach((request) => pen.stop(request, purpose));
    }
    Map.groupBy(vehicle.handovers, ({ point }) => point).forEach((here, at) => pen.point(at, here));
    pen.broken(pen.day.violations.filter((violation) => violation.vehicle === vehicle));
  },

  point(pen, point) {
    pen.scale *= 0.65; // many journeys share the map
    point.handovers.forEach((handover) => drawJourney(pen, handover.request, handover));
    pen.point(point);
  },
};

function legendOf(day) {
  const entry = (...content) => html("span", {}, content);
  const fleet = day.planned && day.fleet.length <= MOST_VEHICLES_IN_LEGEND ? day.fleet : [];
  const oneWay = day.fleet.some(({ origin, destination }) => destination && origin !== destination);
  const kerbs = day.points.filter(({ place }) => place.storage === false);
  const sample = (look) => html("i", { class: `pdpt-sample ${look}` });
  const mixed = day.planned && day.fleet.some(({ mode }) => mode === "bike");
  return html(
    "div",
    { class: "pdpt-note pdpt-legend" },
    fleet.length > 0 && html("div", {}, fleet.map(named)),
    html(
      "div",
      {},
      entry(glyph("pickup"), "pickup"),
      entry(glyph("delivery"), "delivery"),
      entry(glyph("depot"), oneWay ? "start" : "depot"),
      oneWay && entry(glyph("depot", undefined, { hollow: true }), "end"),
      day.points.length > kerbs.length &&
        entry(glyph("transfer", "var(--transfer)"), "transfer point"),
      kerbs.length > 0 && entry(sample("kerb"), "meeting point"),
      mixed && [entry(sample("van"), "van"), entry(sample("bike"), "bike")],
      day.zone && entry(sample("zone"), day.vehicles[0].mode ? "car-free zone" : "inner zone"),
      day.unserved.length > 0 && entry(glyph("cross", "var(--broken)"), "not served"),
    ),
  );
}

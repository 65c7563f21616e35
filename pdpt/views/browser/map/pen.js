// Draws the parts of a day into one pane of the map.

import { html } from "../dom.js";
import { Arrowheads, Shapes, pin } from "./symbols.js";
import { brokenTip, depotTip, handoverTip, pointTip, requestTip, vehicleTip } from "./tips.js";

export class Pen {
  /** `scale` multiplies widths and radii. `onPick` hears a click on anything selectable. */
  constructor(day, pane, scale, onPick) {
    // A tall window is often a projector, whose audience sits far away.
    const boldness = Math.max(1, Math.min(1.35, window.innerHeight / 720));
    Object.assign(this, { day, pane, scale: scale * boldness, onPick, layers: [] });
  }

  add(layer, { tip, thing, data } = {}) {
    // Leaflet's own tooltip for a line would hang from the middle of the line.
    if (tip) layer.bindTooltip(tip, { sticky: layer instanceof L.Path, offset: [10, 0] });
    if (thing && this.onPick) {
      layer.on("click", (event) => {
        L.DomEvent.stopPropagation(event);
        this.onPick(thing);
      });
    }
    if (data) layer.on("add", () => Object.assign(layer.getElement().dataset, data));
    this.layers.push(layer);
    return layer;
  }

  shape(place, shape, colour, radius, className, about) {
    const look = { shape, radius: radius * this.scale, color: colour, weight: 1.5, className };
    return this.add(new Shapes([place.at], { pane: this.pane, ...look }), about);
  }

  cluster(outline) {
    const look = { className: "pdpt-cluster", interactive: false };
    this.add(L.polygon(outline, { pane: this.pane, ...look }));
  }

  zone({ at, metres }) {
    const look = { className: "pdpt-zone", interactive: false };
    this.add(L.circle(at, { pane: "pdpt-zone", radius: metres, ...look }));
  }

  /** The straight line from a request's pickup to its delivery. */
  wish(request, className) {
    const ends = [request.pickup.at, request.delivery.at];
    this.add(L.polyline(ends, { pane: this.pane, className, interactive: false }));
  }

  /** The drive through `stops`, which follow each other on one route. A click picks `thing`. */
  drive(vehicle, stops, className, thing = vehicle) {
    const legs = stops.slice(1).map((stop) => stop.path);
    if (!legs.length) return;
    const look = { pane: this.pane, color: vehicle.colour };
    const isBike = vehicle.mode === "bike";
    const weight = (isBike ? 3.4 : 2.5) * this.scale;
    const stroke = { weight, dashArray: scaledDash(vehicle.dash, this.scale) };
    const kind = { className: isBike ? `${className} bike` : className };
    this.add(L.polyline(legs.flat(), { ...look, ...stroke, ...kind }), {
      tip: () => (thing === vehicle ? vehicleTip : handoverTip)(this.day, thing),
      thing,
      data: { vehicle: vehicle.id },
    });
    if (this.day.crowded && className === "pdpt-route") return;
    this.add(
      new Arrowheads(legs, { ...look, className: "pdpt-heads", size: 2 + 2.5 * this.scale }),
    );
  }

  /** `end` is "pickup" or "delivery". */
  stop(request, end) {
    const about = {
      tip: () => requestTip(this.day, request, end),
      thing: request,
      data: { request: request.id, end },
    };
    if (request.reason) {
      this.shape(request[end], "cross", "var(--broken)", 5, "pdpt-unserved", about);
    } else {
      const carrier = request.rides.at(end === "pickup" ? 0 : -1)?.vehicle;
      this.shape(request[end], end, carrier?.colour ?? "var(--stop)", 4.2, "pdpt-stop", about);
    }
  }

  /** One square per depot: filled where a route starts, hollow where routes only end. */
  depots(vehicles) {
    const users = new Map();
    for (const vehicle of vehicles) {
      for (const place of new Set([vehicle.destination ?? vehicle.origin, vehicle.origin])) {
        users.set(place, [...(users.get(place) ?? []), vehicle]);
      }
    }
    for (const [place, here] of users) {
      const only = here.length === 1 ? here[0] : null;
      const role = here.some((vehicle) => vehicle.origin === place) ? "start" : "end";
      const about = { tip: () => depotTip(place, here), thing: only };
      this.shape(place, "depot", only?.colour ?? "var(--ink)", 5.5, `pdpt-depot ${role}`, about);
    }
  }

  /** A diamond, with the number of `handovers` in it if there are any. */
  point(point, handovers = point.handovers) {
    const state = handovers.length ? "used" : this.day.planned ? "unused" : "open";
    const count = html("span", {}, handovers.length || null);
    const kerb = point.place.storage === false ? " kerb" : "";
    const diamond = html(
      "div",
      { class: `pdpt-point ${state}${kerb}`, "data-point": point.id },
      count,
    );
    const marker = pin(point.place.at, diamond, { pane: this.pane, zIndexOffset: 2000 });
    const thing = point.handovers.length === 1 ? point.handovers[0] : point;
    this.add(marker, { tip: () => pointTip(this.day, point), thing });
  }

  broken(violations) {
    for (const [place, here] of Map.groupBy(violations, (violation) => violation.place)) {
      if (!place) continue;
      const sign = html("div", { class: "pdpt-broken", "data-place": place.id });
      const marker = pin(place.at, sign, { pane: this.pane, zIndexOffset: 1000 });
      this.add(marker, { tip: () => brokenTip(here), thing: here[0].request ?? here[0].vehicle });
    }
  }

  label(place, text, className) {
    const options = { pane: this.pane, interactive: false, zIndexOffset: 3000 };
    this.add(pin(place.at, html("span", { class: className }, text), options));
  }
}

const scaledDash = (dash, scale) => dash.replace(/\d+/g, (length) => length * scale) || null;

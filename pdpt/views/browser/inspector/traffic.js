// The replay on the map. Each parcel is a box in the tray of whoever holds it: a van or a point.

import { html } from "../dom.js";
import { control } from "../map/backdrop.js";
import { picture, pin } from "../map/symbols.js";
import { vehicleTip } from "../map/tips.js";

const MOST_HOPS_PER_FRAME = 8;
const BAYS = [
  [0, 0],
  [-1, 0],
  [1, 0],
  [0, -1],
  [-1, -1],
  [1, -1],
  [-2, 0],
  [2, 0],
  [-2, -1],
  [2, -1],
];
const REPLAY_PANE = { pane: "pdpt-replay" };

export class Traffic {
  constructor(map, day, select) {
    Object.assign(this, { map, day, select, layers: null });
    this.clock = html("b", { class: "pdpt-clock" });
    const key = (kind, text) => html("div", {}, html("i", { class: `pdpt-box ${kind}` }), text);
    const keys = day.handovers.length > 0 && [
      key("direct", "goes direct"),
      key("relayed", day.vehicles[0].mode ? "changes vehicle" : "changes van"),
    ];
    this.clockControl = control("topleft", html("div", { class: "pdpt-note" }, this.clock, keys));
  }

  /** Nothing is built until the first replay, so a large plan opens quickly. */
  build() {
    const { day } = this;
    this.layers = L.layerGroup();
    this.trays = new Map();
    this.vans = day.vehicles.filter(({ stops }) => stops.length).map((it) => this.van(it));
    for (const point of day.points) {
      const tray = html("div", { class: "pdpt-tray pdpt-shelf", "data-point": point.id });
      this.trays.set(point.place, tray);
      pin(point.place.at, tray, { ...REPLAY_PANE, interactive: false }).addTo(this.layers);
    }
    this.parcels = day.requests.map((request) => this.parcel(request));
    this.follow(this.scope);
  }

  van(vehicle) {
    const tray = html("div", { class: "pdpt-tray" });
    const bubble = html("em", { class: "pdpt-bubble" });
    const look = { class: `pdpt-van ${vehicle.mode ?? ""}`, style: `--colour: ${vehicle.colour}` };
    const node = html(
      "div",
      { ...look, "data-vehicle": vehicle.id },
      html("span", {}, vehicle.mode && picture(vehicle.mode, "#fff"), vehicle.id),
      tray,
      bubble,
    );
    const marker = pin(vehicle.stops[0].place.at, node, { ...REPLAY_PANE, zIndexOffset: 5000 })
      .bindTooltip(() => vehicleTip(this.day, vehicle), { offset: [16, 0] })
      .on("click", () => this.select(vehicle));
    const stroke = { color: vehicle.colour, weight: this.day.crowded ? 2 : 4, interactive: false };
    const dots = vehicle.mode === "bike" && { dashArray: "1 7" };
    const trail = L.polyline([], { ...REPLAY_PANE, ...stroke, ...dots });
    this.layers.addLayer(trail).addLayer(marker);
    this.trays.set(vehicle, tray);
    return { vehicle, node, marker, trail, bubble };
  }

  parcel(request) {
    const onclick = (event) => {
      event.stopPropagation();
      this.select(request);
    };
    const kind = `pdpt-parcel pdpt-box ${request.handovers.length ? "relayed" : "direct"}`;
    const node = html("i", { class: kind, title: request.id, "data-request": request.id, onclick });
    return { request, node };
  }

  follow(scope) {
    this.scope = scope;
    if (!this.layers) return;
    for (const { vehicle, node, trail } of this.vans) {
      node.classList.toggle("faded", !scope.has(vehicle));
      trail.setStyle({ opacity: scope.thing ? 0 : 0.9 });
    }
    for (const { request, node } of this.parcels) {
      node.classList.toggle("faded", !scope.has(request));
      node.classList.toggle("followed", request === scope.request);
    }
  }

  showTime(minute, playing) {
    this.map.getContainer().classList.toggle("replaying", minute !== null);
    if (minute === null) {
      this.layers?.remove();
      this.clockControl.remove();
      return;
    }
    if (!this.layers) this.build();
    if (!this.map.hasLayer(this.layers))
      this.map.addLayer(this.layers).addControl(this.clockControl);
    this.clock.textContent = this.day.clock(minute);
    this.map.getPane(REPLAY_PANE.pane).classList.toggle("playing", playing);
    this.moveVans(minute);
    this.moveParcels(minute, playing);
  }

  moveVans(minute) {
    for (const van of this.vans) {
      const { behind, place, meetings = [] } = whereabouts(van.vehicle.stops, minute);
      const awaited = meetings.find(({ other }) => other.arrival > minute)?.other.vehicle;
      if (awaited !== van.awaited)
        van.bubble.textContent = awaited ? `waits for ${awaited.id}` : "";
      van.awaited = awaited;
      if (place !== van.place) this.park(van, place);
      if (van.marker.getLatLng().equals(behind.at(-1), 0)) continue;
      van.marker.setLatLng(behind.at(-1));
      van.trail.setLatLngs(behind);
    }
  }

  /** Vans at one place stand side by side, and leave a transfer point's diamond in view. */
  park(van, place) {
    const taken = new Set(this.vans.filter((other) => other.place === place).map(({ bay }) => bay));
    const bays = this.trays.has(place) ? BAYS.slice(1) : BAYS;
    const bay = place ? (bays.find((free) => !taken.has(free)) ?? bays[0]) : BAYS[0];
    Object.assign(van, { place, bay });
    van.node.style.setProperty("--across", bay[0]);
    van.node.style.setProperty("--down", bay[1]);
  }

  moveParcels(minute, playing) {
    const moves = this.parcels
      .map(({ request, node }) => ({
        node,
        tray: this.trays.get(holderOf(request, minute)) ?? null,
      }))
      .filter(({ node, tray }) => node.parentNode !== tray);
    for (const { node, tray } of moves) {
      const hops = playing && tray && node.parentNode && moves.length <= MOST_HOPS_PER_FRAME;
      if (hops) hop(node, tray);
      else if (tray) tray.append(node);
      else node.remove();
    }
  }
}

/** The vehicle that carries a request at this time, or the place where it waits between two. */
function holderOf({ rides, handovers }, minute) {
  const meeting = handovers.find(
    ({ met, drop, take }) =>
      met !== undefined && drop.start <= minute && minute < take.departure - take.place.service,
  );
  if (meeting) return minute < meeting.met ? meeting.giver : meeting.taker;
  const ride = rides.findLast(({ loaded }) => loaded <= minute);
  if (!ride) return null;
  if (minute < ride.unloaded) return ride.vehicle;
  return ride === rides.at(-1) ? null : ride.stops.at(-1).place;
}

/** The way `behind` a vehicle since the last stop that it left, and the `place` where it stands. */
function whereabouts(stops, minute) {
  const left = stops.findLastIndex(({ departure }) => departure < minute);
  const [from, to] = [stops[left], stops[left + 1]];
  if (!from || !to) return { behind: (from ?? to).path.slice(-1), place: (from ?? to).place };
  if (minute >= to.arrival) return { behind: to.path, place: to.place, meetings: to.meetings };
  const share = (minute - from.departure) / (to.arrival - from.departure);
  return { behind: firstPart(to.path, share), place: null };
}

function firstPart(path, share) {
  const lengths = path.slice(1).map(([y, x], at) => Math.hypot(y - path[at][0], x - path[at][1]));
  let [at, rest] = [0, share * lengths.reduce((sum, length) => sum + length)];
  while (at < lengths.length - 1 && rest > lengths[at]) rest -= lengths[at++];
  const part = rest / (lengths[at] || 1);
  return [
    ...path.slice(0, at + 1),
    path[at].map((it, axis) => it + part * (path[at + 1][axis] - it)),
  ];
}

/** Move a parcel to another tray in a small arc. */
function hop(node, tray) {
  const before = node.getBoundingClientRect();
  tray.append(node);
  const after = node.getBoundingClientRect();
  const [x, y] = [before.x - after.x, before.y - after.y];
  const path = [
    `translate(${x}px, ${y}px)`,
    `translate(${x / 2 + 14}px, ${y / 2}px) scale(2.2)`,
    "none",
  ];
  node.animate({ transform: path }, { duration: 600, easing: "ease-in-out" });
}

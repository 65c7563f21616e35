// What the map says about the thing under the pointer.

import { amounts, counted } from "../day.js";
import { html } from "../dom.js";
import { swatch } from "./symbols.js";

const MOST_LINES = 8;

const tip = (title, ...lines) =>
  html(
    "div",
    { class: "pdpt-tip" },
    html("b", {}, title),
    lines.filter(Boolean).map((line) => html("div", {}, line)),
  );

const atMost = (lines) =>
  lines.length <= MOST_LINES + 1
    ? lines
    : [...lines.slice(0, MOST_LINES), `and ${lines.length - MOST_LINES} more`];

/** A vehicle's name, with its colour. */
export const named = (vehicle) =>
  html("span", { class: "pdpt-named" }, swatch(vehicle), vehicle.id);

/** `end` is "pickup" or "delivery". */
export function requestTip(day, request, end) {
  const ride = request.rides.at(end === "pickup" ? 0 : -1);
  const stop = ride?.stops.at(end === "pickup" ? 0 : -1);
  return tip(
    `${end === "pickup" ? "Pickup" : "Delivery"} of ${request.id}`,
    `At ${request[end].id}, load ${amounts(request.demand)}`,
    `Window ${day.window(request[end])}`,
    request.maxRide !== null && `May ride for ${day.duration(request.maxRide)}`,
    stop && [`At ${day.clock(stop.start)} by `, named(ride.vehicle)],
    request.reason && `Not served. ${request.reason}`,
  );
}

export function vehicleTip(day, vehicle) {
  const facts = [
    day.distance(vehicle.distance),
    counted(vehicle.rides.length, "parcel"),
    counted(vehicle.handovers.length, "hand-over"),
  ];
  return tip(named(vehicle), facts.join(", "));
}

export function depotTip(place, vehicles) {
  const role = ({ origin, destination }) =>
    origin === destination ? "starts and ends" : origin === place ? "starts" : "ends";
  const lines = vehicles.map((vehicle) => [
    named(vehicle),
    ` ${role(vehicle)} here, capacity ${amounts(vehicle.capacity)}`,
  ]);
  return tip(`Depot ${place.id}`, ...atMost(lines));
}

const handoverLine = (day, { request, giver, taker, dropped, taken, met }) =>
  met === undefined
    ? [
        named(giver),
        ` drops ${request.id} at ${day.clock(dropped)}, `,
        named(taker),
        ` takes it at ${day.clock(taken)}`,
      ]
    : [named(giver), " meets ", named(taker), ` at ${day.clock(met)}, with ${request.id}`];

export const handoverTip = (day, handover) =>
  tip(`Hand-over at ${handover.point.title}`, handoverLine(day, handover));

export function pointTip(day, point) {
  const lines = point.handovers.map((handover) => handoverLine(day, handover));
  const idle = day.planned ? "Not used in this plan" : `Open ${day.window(point.place)}`;
  const kerb = point.place.storage === false && "Nothing may lie here alone: vehicles meet";
  return tip(`Transfer point ${point.title}`, kerb, ...(lines.length ? atMost(lines) : [idle]));
}

export const brokenTip = (violations) =>
  tip(counted(violations.length, "broken rule"), ...atMost(violations.map(({ text }) => text)));

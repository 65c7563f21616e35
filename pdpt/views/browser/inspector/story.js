// The thing that is followed, told in a sentence. Each name in it can be followed in turn.

import { amounts, counted } from "../day.js";
import { html } from "../dom.js";
import { glyph } from "../map/symbols.js";
import { named } from "../map/tips.js";
import { endOfDuty, peakLoads, peakOf, stockOf } from "./scope.js";

const MOST_PARTNERS = 4;
const INVITATION = "Click anything to follow it, or press play.";

export function storyOf(day, thing, select) {
  const link = (other) => {
    const onclick = (event) => {
      event.preventDefault();
      select(other);
    };
    return html("a", { class: "pdpt-link", href: "#", onclick }, nameOf(other));
  };
  return thing ? STORIES[thing.kind](day, thing, link) : overview(day);
}

export function nameOf(thing) {
  if (thing.kind === "vehicle") return named(thing);
  return thing.kind === "point" ? [glyph("transfer", "var(--transfer)"), thing.name] : thing.id;
}

const strong = (...text) => html("b", {}, text);
const hint = (text) => html("span", { class: "pdpt-hint" }, text);

function overview(day) {
  const moved = day.requests.filter(({ handovers }) => handovers.length).length;
  const used = day.points.filter(({ handovers }) => handovers.length).length;
  const served = day.requests.filter(({ rides }) => rides.length).length;
  const distance = day.distance(day.vehicles.reduce((sum, vehicle) => sum + vehicle.distance, 0));
  const broken = day.violations.length;
  return [
    broken > 0 &&
      html("b", { class: "pdpt-alarm" }, `This plan breaks ${counted(broken, "rule")}. `),
    moved
      ? [
          strong(
            `${moved} of ${counted(served, "parcel")} ${moved === 1 ? "changes" : "change"} vehicle`,
          ),
          `, in ${counted(day.handovers.length, "hand-over")} at ${counted(used, "transfer point")}. `,
        ]
      : strong("No parcel changes vehicle in this plan. "),
    day.unserved.length > 0 && `Not served: ${day.unserved.length}. `,
    hint(day.costs ? bill(day) : `The fleet drives ${distance}. ${INVITATION}`),
  ];
}

function bill(day) {
  const { parts } = day.costs;
  const whole = day.money(parts.reduce((sum, { cost }) => sum + cost, 0));
  const [fleet, hours, distance] = parts.map(({ amount }) => amount);
  return `It costs ${whole}, with ${fleet}, ${hours} on duty and ${distance}. ${INVITATION}`;
}

/** From the end of a ride to the start of the next. */
function relay(day, { point, giver, taker, drop, take, dropped, taken, met }, link) {
  if (met !== undefined) {
    const [first, second] = drop.arrival < take.arrival ? [drop, take] : [take, drop];
    const waits = day.clock(first.arrival) !== day.clock(second.arrival) && [
      ", where ",
      link(first.vehicle),
      ` has waited ${day.between(first.arrival, second.arrival)}`,
    ];
    const meeting = [" and meets ", link(taker), " at ", link(point), ` at ${day.clock(met)}`];
    return [meeting, waits, ". ", link(taker), " takes it"];
  }
  const takes = [link(taker), giver === taker ? " takes it back" : " takes it"];
  return [
    [" and leaves it at ", link(point), ` at ${day.clock(dropped)}. `],
    day.clock(taken) === day.clock(dropped)
      ? [takes, " at once"]
      : [`It waits ${day.between(dropped, taken)}. `, takes, ` at ${day.clock(taken)}`],
  ];
}

function rideLimit(day, limit, first, last) {
  const ride = last.start - first.start - first.place.service;
  const share = limit ? ` (${Math.round((100 * ride) / limit)} %)` : "";
  return ` Its ride takes ${day.duration(ride)} of the ${day.duration(limit)} allowed${share}.`;
}

function requestStory(day, request, link) {
  const { rides, handovers, pickup, delivery } = request;
  const title = strong(`Parcel ${request.id}`);
  if (!rides.length) {
    return [title, `, from ${pickup.id} to ${delivery.id}, is not served. `, request.reason];
  }
  const [first, last] = [rides[0].stops[0], rides.at(-1).stops.at(-1)];
  return [
    [
      title,
      ": ",
      link(rides[0].vehicle),
      ` picks it up at ${first.place.id} at ${day.clock(first.start)}`,
    ],
    handovers.map((handover) => relay(day, handover, link)),
    ` and delivers it to ${last.place.id} at ${day.clock(last.start)}.`,
    request.maxRide !== null && rideLimit(day, request.maxRide, first, last),
  ];
}

function vehicleStory(day, vehicle, link) {
  const { stops, handovers } = vehicle;
  const title = strong("Vehicle ", named(vehicle));
  if (!stops.length) return [title, day.planned ? " stays home." : " has no route."];
  const [first, last] = [stops[0], stops.at(-1)];
  const exchange = (verb, preposition, partners) =>
    partners.length > 0 && [
      ` It ${verb} ${counted(partners.length, "parcel")} ${preposition} `,
      listed([...new Set(partners)], link),
      ".",
    ];
  return [
    title,
    ` leaves ${first.place.id} at ${day.clock(first.departure)} and `,
    `${vehicle.destination ? "reaches" : "finishes at"} ${last.place.id}`,
    ` at ${day.clock(endOfDuty(vehicle))}, after ${day.distance(vehicle.distance)}.`,
    vehicle.maxDuty !== null &&
      ` It is on duty for ${day.duration(endOfDuty(vehicle) - first.departure)} of the ` +
        `${day.duration(vehicle.maxDuty)} allowed.`,
    day.costs && ` It costs ${day.money(vehicle.cost)}.`,
    vehicle.rides.length
      ? ` It carries ${counted(vehicle.rides.length, "parcel")}, and its load peaks at ` +
        `${amounts(peakLoads(vehicle))} of ${amounts(vehicle.capacity)}.`
      : " It carries nothing.",
    exchange(
      "hands",
      "to",
      handovers.filter((it) => it.giver === vehicle).map((it) => it.taker),
    ),
    exchange(
      "takes",
      "from",
      handovers.filter((it) => it.taker === vehicle).map((it) => it.giver),
    ),
  ];
}

function pointStory(day, point, link) {
  const { handovers } = point;
  const title = strong("Transfer point ", glyph("transfer", "var(--transfer)"), point.title);
  if (!handovers.length) return [title, " is not used in this plan."];
  const callers = new Set(handovers.flatMap(({ giver, taker }) => [giver, taker]));
  const lastTaken = Math.max(...handovers.map(({ taken }) => taken));
  const longest = handovers.reduce((one, other) => (other.wait > one.wait ? other : one));
  const most = peakOf(stockOf(point));
  return [
    title,
    ` sees ${counted(handovers.length, "hand-over")} between `,
    listed([...callers], link),
    `, from ${day.clock(handovers[0].dropped)} to ${day.clock(lastTaken)}. `,
    most
      ? [
          `It holds at most ${counted(most, "parcel")} at a time. `,
          link(longest.request),
          ` waits longest: ${day.between(longest.dropped, longest.taken)}.`,
        ]
      : point.place.storage === false
        ? "Nothing may lie here alone, so the vehicles meet."
        : "No parcel has to wait here.",
  ];
}

function listed(vehicles, link) {
  if (vehicles.length > MOST_PARTNERS) return counted(vehicles.length, "vehicle");
  const separator = (at) => (at === 0 ? "" : at === vehicles.length - 1 ? " and " : ", ");
  return vehicles.map((vehicle, at) => [separator(at), link(vehicle)]);
}

const STORIES = {
  request: requestStory,
  handover: (day, handover, link) => requestStory(day, handover.request, link),
  vehicle: vehicleStory,
  point: pointStory,
};

// What the timeline draws in its lanes. A `frame` has the `rows` shown, the `lane` height, the
// `width`, `x(minute)`, the selection's `scope`, and `pick(thing)` to make a mark selectable.

import { plain } from "../day.js";
import { svg } from "../dom.js";
import { loadsOf, peakOf, stockOf } from "./scope.js";

const WINDOW_ROWS = 3;
const MOST_ARROWS = 200;
const VERBS = { pickup: "picks up", delivery: "delivers" };

export function chartsOf(day) {
  const fullest = Math.max(1, ...day.points.map((point) => peakOf(stockOf(point))));
  const waits = day.fleet.some(({ stops }) => stops.some((it) => it.meetings.length));
  const dimensions = day.vehicles[0].capacity;
  const charts = [
    {
      title: "Timeline",
      rows: day.fleet,
      key: [
        ...["driving", "service", "waiting", "window", "hand-over"].map((look) => [look, look]),
        ...(day.places.some(({ setup }) => setup) ? [["setup", "parking"]] : []),
        ...(waits ? [["meeting", "waits to meet"]] : []),
        ...(day.zone ? [["zone", "in the zone"]] : []),
      ],
      note: (vehicle) => day.distance(vehicle.distance),
      draw: (frame) => [eachLane(frame, workingDay), handoverArrows(frame)],
    },
    ...dimensions.map((_, at) => ({
      title: dimensions.length > 1 ? `Load ${at + 1}` : "Load",
      rows: day.fleet,
      key: [
        ["service", "load"],
        ["limit", "capacity"],
      ],
      note: (vehicle) => `${plain(peakOf(loadsOf(vehicle, at)))} of ${plain(vehicle.capacity[at])}`,
      draw: (frame) => eachLane(frame, (_, vehicle) => loadProfile(frame, vehicle, at)),
    })),
    {
      title: "Waiting parcels",
      rows: day.points.filter(({ place }) => place.storage !== false),
      key: [["stock", "parcels at the transfer point"]],
      note: (point) => `up to ${peakOf(stockOf(point))}`,
      draw: (frame) =>
        eachLane(frame, (_, point) => stepArea(frame, stockOf(point), fullest, point)),
    },
  ];
  return charts.filter(({ rows }, at) => rows.length > 0 || at === 0);
}

function eachLane(frame, draw) {
  return frame.rows.map((row, at) => {
    const look = `pdpt-lane${frame.scope.has(row) ? "" : " faded"}`;
    const place = { transform: `translate(0 ${at * frame.lane})`, "data-lane": row.id };
    return svg(
      "g",
      { class: look, color: row.colour ?? "var(--transfer)", ...place },
      draw(frame, row),
    );
  });
}

/** The middle of a lane's bar, and its thickness. Windows go below it. */
const barOf = ({ lane }) => ({ middle: lane * 0.36, thick: Math.min(18, lane * 0.5) });

function workingDay(frame, vehicle) {
  const { x, scope, pick } = frame;
  const { middle, thick } = barOf(frame);
  const spans = (pairs) => pairs.map(([from, to]) => `M${x(from)} ${middle}H${x(to)}`).join("");
  const drives = (stops) =>
    spans(stops.slice(1).map((stop, at) => [stops[at].departure, stop.arrival]));
  const waits = spans(vehicle.stops.map((stop) => [stop.arrival, stop.departure]));
  const rides = scope.request?.rides.filter((ride) => ride.vehicle === vehicle) ?? [];
  const aboard = spans(rides.map(({ loaded, unloaded }) => [loaded, unloaded]));
  return [
    zoneBand(frame, vehicle),
    aboard && svg("path", { class: "aboard", d: aboard, "stroke-width": thick }),
    svg("path", { class: "waiting", d: waits, ...pick(vehicle) }),
    svg("path", {
      class: "driving",
      d: drives(vehicle.stops),
      "stroke-width": thick * 0.4,
      ...pick(vehicle),
    }),
    vehicle.stops.map((stop) => meetingWait(frame, stop)),
    vehicle.stops
      .filter(({ purpose }) => purpose !== "start" && purpose !== "end")
      .map((stop, position) => call(frame, stop, position)),
  ];
}

/** The time at stops in the zone, and on the way between two of them. */
function zoneBand({ day, x, lane }, { stops }) {
  if (!day.zone) return null;
  const centre = L.latLng(day.zone.at);
  const inside = (stop) =>
    stop && stop.purpose !== "transfer" && centre.distanceTo(stop.place.at) < day.zone.metres;
  const boxes = stops.map((stop, at) => {
    const until = inside(stops[at + 1]) ? stops[at + 1].arrival : stop.departure;
    return inside(stop) ? `M${x(stop.arrival)} 0H${x(until)}v${lane - 1}H${x(stop.arrival)}z` : "";
  });
  return svg("path", { class: "zone", d: boxes.join("") });
}

/** A hollow bar for as long as a vehicle stands at the kerb before the last of its partners. */
function meetingWait(frame, { vehicle, place, arrival, meetings }) {
  const { day, x, scope } = frame;
  const awaited = meetings.filter(({ waits }) => waits).map(({ other }) => other);
  if (!awaited.length) return null;
  const { middle, thick } = barOf(frame);
  const until = Math.max(...awaited.map((other) => other.arrival));
  const names = awaited.map((other) => other.vehicle.id).join(", ");
  const box = { x: x(arrival), width: x(until) - x(arrival), y: middle - thick / 2, height: thick };
  const about = `${vehicle.id} waits ${day.between(arrival, until)} for ${names} at ${place.name ?? place.id}`;
  const look = `meeting${awaited.some(scope.has) || scope.thing === vehicle ? "" : " faded"}`;
  return svg("rect", { class: look, ...box }, svg("title", {}, about));
}

/** A stop's service, and its window: a thin line, or a band while the stop is looked at. */
function call(frame, stop, position) {
  const { day, x, lane, scope, pick } = frame;
  const { middle, thick } = barOf(frame);
  const { place, purpose, start, departure } = stop;
  const box = (className, from, to, y, height) =>
    svg("rect", { class: className, x: x(from), width: Math.max(2, x(to) - x(from)), y, height });
  const service = (from) => box("service", from, from + place.service, middle - thick / 2, thick);
  const closes = place.closes ?? Infinity;
  const room = lane - middle - thick / 2;
  const level =
    middle + thick / 2 + (room * (0.7 + (position % WINDOW_ROWS))) / (WINDOW_ROWS + 1.5);
  const transfer = purpose === "transfer";
  const state = !scope.thing ? "" : !scope.has(stop) ? " faded" : scope.request ? " followed" : "";
  const subject = transfer
    ? day.points.find((it) => it.place === place)
    : (stop.load[0] ?? stop.unload[0]);
  return svg(
    "g",
    { class: `pdpt-call ${purpose}${state}`, ...pick(subject) },
    svg("title", {}, describeCall(day, stop)),
    !transfer && [
      box("band", place.opens, closes, 0, lane - 1),
      box("window", place.opens, closes, level, 1),
    ],
    place.setup > 0 &&
      stop.distance > 0 &&
      box("setup", start - place.setup, start, middle - thick / 2, thick),
    service(start),
    departure - place.service > start && stop.load.length > 0 && service(departure - place.service),
  );
}

function describeCall(day, { vehicle, place, purpose, start, load, unload }) {
  const deed = (verb, requests) =>
    requests.length > 0 && `${verb} ${requests.map(({ id }) => id).join(", ")}`;
  const deeds = [deed(VERBS[purpose] ?? "drops", unload), deed(VERBS[purpose] ?? "takes", load)];
  const what = deeds.filter(Boolean).join(" and ") || "calls";
  return `${day.clock(start)}: ${vehicle.id} ${what} at ${place.name ?? place.id}\nWindow ${day.window(place)}`;
}

function handoverArrows(frame) {
  const { day, rows, lane, scope, x, pick } = frame;
  const { middle, thick } = barOf(frame);
  const level = new Map(rows.map((vehicle, at) => [vehicle, at * lane + middle]));
  const shown = day.handovers.filter(({ giver, taker }) => level.has(giver) && level.has(taker));
  const bright = shown.filter(scope.has).length;
  const strength = bright > MOST_ARROWS ? 0.08 : Math.min(1, 4 / Math.sqrt(bright));
  return (shown.length > MOST_ARROWS ? shown.filter(scope.has) : shown).map((handover) => {
    const { request, giver, taker, point, dropped, taken } = handover;
    const down = Math.sign(level.get(taker) - level.get(giver)) || -1;
    const [x0, y0] = [x(dropped), level.get(giver) + (down * thick) / 2];
    const [x1, y1] = [x(taken), giver === taker ? y0 : level.get(taker) - (down * thick) / 2];
    const bend = giver === taker ? y0 - thick : (y0 + y1) / 2;
    const ahead = giver === taker ? 1 : down; // a load that is taken back arcs over its lane
    const curve = `M${x0} ${y0}C${x0} ${bend} ${x1} ${bend - ahead * 3} ${x1} ${y1 - ahead * 4}`;
    const about = `${giver.id} hands ${request.id} to ${taker.id} at ${point.name}`;
    const look = {
      class: "pdpt-arrow",
      "data-request": request.id,
      style: `--strength: ${scope.has(handover) ? strength : 0.07}`,
    };
    return svg(
      "g",
      { ...look, ...pick(handover) },
      svg("title", {}, `${about}, ${day.clock(dropped)} → ${day.clock(taken)}`),
      svg("path", { class: "reach", d: curve }),
      svg("path", {
        class: "shaft",
        d: curve,
        "stroke-width": bright <= 3 && scope.has(handover) ? 2.2 : 1.3,
      }),
      svg("path", { class: "head", d: `M${x1} ${y1}l-3.5 ${-ahead * 6}h7z` }),
    );
  });
}

/** A capacity that stands for "no limit" would flatten the profile, so it is left off the scale. */
function loadProfile(frame, vehicle, dimension) {
  const [steps, capacity] = [loadsOf(vehicle, dimension), vehicle.capacity[dimension]];
  const peak = peakOf(steps);
  const limited = capacity <= 20 * peak || peak === 0;
  const top = (limited ? Math.max(peak, capacity) : peak) || 1;
  const limit = `M0 ${heightOf(frame, capacity, top)}H${frame.width}`;
  return [
    stepArea(frame, steps, top, vehicle),
    limited && svg("path", { class: "limit", d: limit }),
  ];
}

const heightOf = ({ lane }, value, top) => lane - 1 - (value / top) * lane * 0.78;

function stepArea(frame, steps, top, thing) {
  const floor = heightOf(frame, 0, top);
  const outline = steps.map(
    ([minute, value]) => `H${frame.x(minute)}V${heightOf(frame, value, top)}`,
  );
  const d = `M0 ${floor}${outline.join("")}H${frame.width}V${floor}z`;
  return svg("path", { class: "area", d, ...frame.pick(thing) });
}

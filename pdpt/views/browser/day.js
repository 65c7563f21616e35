// The document of `document.py`, with its numbers turned into links between objects.
// Whatever can be selected has a `kind`: request, vehicle, point or handover.

const MINUTES_PER_DAY = 24 * 60;
const MOST_VEHICLES_TO_TELL_APART = 32;
const SHORT_NAME = 5;
const LEAST_WAIT = 1e-6;

const twoDigits = (number) => String(number).padStart(2, "0");

export const plain = (number) =>
  String(Number(Math.abs(number) >= 1 ? number.toFixed(1) : number.toPrecision(2)));

/** A load or a capacity, which has a number for each dimension. */
export const amounts = (numbers) => numbers.map(plain).join(" / ");

export const counted = (count, noun) =>
  `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;

export class Day {
  constructor(source) {
    const { routes = [], rides = [], handovers = [], unserved = [], violations = [] } = source;
    this.name = source.name;
    this.unit = source.unit;
    this.clockStart = source.clockStart;
    this.places = source.places;
    this.zone = source.zone;
    this.costs = source.costs ?? null;
    this.planned = routes.length > 0;
    this.points = source.points.map((place) => this.linkPoint(this.places[place]));
    this.requests = source.requests.map((request) => this.linkRequest(request));
    this.vehicles = source.vehicles.map((vehicle) => this.linkVehicle(vehicle));
    routes.forEach((route) => this.linkRoute(route));
    this.costs?.vehicles.forEach((cost, at) => (this.vehicles[at].cost = cost));
    // The fleet that is shown leaves out those who stay home.
    this.fleet = this.vehicles.filter(({ stops }) => stops.length || !this.planned);
    this.longNames = this.fleet.some(({ id }) => id.length > SHORT_NAME);
    this.crowded = this.fleet.length > MOST_VEHICLES_TO_TELL_APART;
    this.rides = rides.map((ride) => this.linkRide(ride));
    this.handovers = handovers.map((pair) => this.linkHandover(...pair.map((n) => this.rides[n])));
    this.unserved = unserved.map(({ request, reason }) =>
      Object.assign(this.requests[request], { reason }),
    );
    this.violations = violations.map((violation) => this.linkViolation(violation));
  }

  linkPoint(place) {
    const title = place.name ? `${place.name} (${place.id})` : place.id;
    const name = place.name ?? place.id;
    return { kind: "point", id: place.id, name, title, place, handovers: [] };
  }

  linkRequest(request) {
    const [pickup, delivery] = [this.places[request.pickup], this.places[request.delivery]];
    return { ...request, kind: "request", pickup, delivery, rides: [], handovers: [] };
  }

  linkVehicle(vehicle) {
    const [origin, destination] = [this.places[vehicle.origin], this.places[vehicle.destination]];
    const unplanned = { stops: [], rides: [], handovers: [], distance: 0 };
    return { ...vehicle, kind: "vehicle", origin, destination, ...unplanned };
  }

  /** Each stop gets the `path` that leads to it from the stop before. */
  linkRoute(route) {
    const vehicle = this.vehicles[route.vehicle];
    const requests = (numbers) => numbers.map((number) => this.requests[number]);
    for (const stop of route.stops) {
      const [place, previous] = [this.places[stop.place], vehicle.stops.at(-1)];
      const path = previous ? [previous.place.at, ...(stop.via ?? []), place.at] : [place.at];
      const [load, unload] = [requests(stop.load), requests(stop.unload)];
      vehicle.stops.push({ ...stop, vehicle, place, path, load, unload, meetings: [] });
      vehicle.distance += stop.distance;
    }
  }

  linkRide(source) {
    const [request, vehicle] = [this.requests[source.request], this.vehicles[source.vehicle]];
    const stops = vehicle.stops.slice(source.first, source.last + 1);
    const ride = { ...source, request, vehicle, stops };
    request.rides.push(ride);
    vehicle.rides.push(ride);
    return ride;
  }

  linkHandover(before, after) {
    const { place } = before.stops.at(-1);
    // A plan that breaks the rules may hand over where the day has no transfer point.
    let point = this.points.find((known) => known.place === place);
    if (!point) this.points.push((point = this.linkPoint(place)));
    const handover = {
      kind: "handover",
      request: before.request,
      giver: before.vehicle,
      taker: after.vehicle,
      point,
      drop: before.stops.at(-1),
      take: after.stops[0],
      dropped: before.unloaded,
      taken: after.loaded,
      wait: Math.max(0, after.loaded - before.unloaded),
    };
    for (const party of [point, handover.request, handover.giver, handover.taker]) {
      party.handovers.push(handover);
    }
    if (place.storage === false) this.linkMeeting(handover);
    return handover;
  }

  /** Where nothing may lie alone, two stops meet. Each `waits` until the other has arrived. */
  linkMeeting(handover) {
    const { drop, take } = handover;
    const met = Math.max(drop.start, take.start);
    Object.assign(handover, { met, dropped: met, taken: met, wait: 0 });
    for (const [stop, other] of [
      [drop, take],
      [take, drop],
    ]) {
      if (stop.meetings.some((it) => it.other === other)) continue;
      const waits = other.arrival - stop.arrival > LEAST_WAIT;
      stop.meetings.push({ other, waits });
    }
  }

  linkViolation({ text, place, request, vehicle }) {
    [request, vehicle] = [this.requests[request], this.vehicles[vehicle]];
    place = this.places[place] ?? request?.pickup ?? vehicle?.origin;
    return { text, place, request, vehicle };
  }

  /** What stands here for something of another plan of this day. A hand-over's is its request. */
  counterpartOf(thing) {
    const { kind, id } = thing.request ?? thing;
    const peers = { request: this.requests, vehicle: this.vehicles, point: this.points }[kind];
    return peers.find((peer) => peer.id === id) ?? null;
  }

  // These write figures as `units.py` does.

  clock(minute) {
    if (this.clockStart === null) return plain(minute);
    const total = Math.round(this.clockStart + minute);
    const days = Math.floor(total / MINUTES_PER_DAY);
    const minutes = total - days * MINUTES_PER_DAY;
    const time = `${twoDigits(Math.floor(minutes / 60))}:${twoDigits(minutes % 60)}`;
    return days ? `${time} ${days > 0 ? "+" : ""}${days}` : time;
  }

  duration(minutes) {
    if (this.clockStart === null) return plain(minutes);
    const [hours, rest] = [Math.floor(Math.round(minutes) / 60), Math.round(minutes) % 60];
    return hours ? `${hours} h ${twoDigits(rest)} min` : `${rest} min`;
  }

  /** The time between two readings of the clock, so that it agrees with them as they are shown. */
  between(from, to) {
    const reading = (it) => (this.clockStart === null ? it : Math.round(this.clockStart + it));
    return this.duration(Math.max(0, reading(to) - reading(from)));
  }

  window({ opens, closes }) {
    if (closes !== null) return `${this.clock(opens)}–${this.clock(closes)}`;
    return opens ? `from ${this.clock(opens)}` : "any time";
  }

  money(value) {
    const cents = { minimumFractionDigits: 2, maximumFractionDigits: 2 };
    return `${value.toLocaleString("en", cents)} ${this.costs.currency}`.trim();
  }

  distance(value) {
    const tenths = { minimumFractionDigits: 1, maximumFractionDigits: 1 };
    const digits =
      value >= 10 || !value ? value.toLocaleString("en", tenths) : value.toPrecision(3);
    return `${digits} ${this.unit}`.trim();
  }
}

// What belongs to the thing that is followed, so that every panel highlights the same.

const endsOf = (rides) => rides.flatMap(({ stops }) => [stops[0], stops.at(-1)]);

const journey = (request, handovers) => ({
  requests: [request],
  handovers,
  stops: endsOf(request.rides),
  vehicles: request.rides.map(({ vehicle }) => vehicle),
});

const SCOPES = {
  request: (request) => journey(request, request.handovers),
  handover: (handover) => journey(handover.request, [handover]),
  vehicle: (vehicle) => ({
    requests: vehicle.rides.map(({ request }) => request),
    handovers: vehicle.handovers,
    stops: vehicle.stops,
    vehicles: [vehicle],
  }),
  point: ({ handovers }) => ({
    requests: handovers.map(({ request }) => request),
    handovers,
    stops: handovers.flatMap(({ drop, take }) => [drop, take]),
    vehicles: handovers.flatMap(({ giver, taker }) => [giver, taker]),
  }),
};

/** `has(x)` says whether a request, vehicle, point, hand-over or stop belongs to `thing`. */
export function scopeOf(thing) {
  if (!thing) return { thing: null, request: null, handovers: [], has: () => true };
  const { requests, handovers, stops, vehicles } = SCOPES[thing.kind](thing);
  const points = handovers.map(({ point }) => point);
  const members = new Set([thing, ...requests, ...handovers, ...stops, ...vehicles, ...points]);
  const request = thing.kind === "request" ? thing : (thing.request ?? null);
  return { thing, request, handovers, has: (other) => members.has(other) };
}

/** How many parcels wait at a point, as [minute, count] at each change. */
export function stockOf(point) {
  const changes = new Map();
  for (const { dropped, wait } of point.handovers) {
    changes.set(dropped, (changes.get(dropped) ?? 0) + 1);
    changes.set(dropped + wait, (changes.get(dropped + wait) ?? 0) - 1);
  }
  let count = 0;
  return [...changes].sort(([a], [b]) => a - b).map(([at, change]) => [at, (count += change)]);
}

/** A vehicle's load as [minute, load] at each change. It unloads first, and loads as it leaves. */
export function loadsOf(vehicle, dimension) {
  return vehicle.stops.flatMap(({ start, departure, place, load, cargo }) => [
    [start, load.reduce((rest, request) => rest - request.demand[dimension], cargo[dimension])],
    [Math.max(start, departure - place.service), cargo[dimension]],
  ]);
}

export const peakOf = (steps) => steps.reduce((most, [, value]) => Math.max(most, value), 0);

/** A vehicle's highest load in each dimension. */
export const peakLoads = (vehicle) => vehicle.capacity.map((_, at) => peakOf(loadsOf(vehicle, at)));

/** When a vehicle's duty ends. An open route ends as it leaves its last stop. */
export const endOfDuty = ({ stops, destination }) =>
  destination ? stops.at(-1)?.arrival : stops.at(-1)?.departure;

// The transfers alone: who feeds whom through which point, in bands as wide as their loads.
// Givers stand on the left, points in the middle and takers on the right.

import { counted, plain } from "../day.js";
import { fill, html, svg } from "../dom.js";
import { nameOf } from "./story.js";

const COLUMNS = ["giver", "point", "taker"];
const HEADINGS = { giver: "hands on", point: "at", taker: "takes over" };
const LABEL = { width: 102, height: 17 };
const BAR = 8;
const POINT_GAP = 26; // a point's name stands above it
const THICKEST_FLOW = 46;
const SWEEPS = 4;

const sum = (things, value) => things.reduce((total, thing) => total + value(thing), 0);

/** One flow for each giver, point and taker. Its `load` is in the first dimension. */
function flowsOf(day) {
  const key = (it) => JSON.stringify(COLUMNS.map((column) => it[column].id));
  return [...Map.groupBy(day.handovers, key).values()].map((handovers) => ({
    handovers,
    load: sum(handovers, ({ request }) => request.demand[0]),
  }));
}

/** The nodes of each column, each near those that it shares flows with, so that few bands cross. */
function columnsOf(flows) {
  const columns = COLUMNS.map((column) =>
    [...Map.groupBy(flows, ({ handovers }) => handovers[0][column])].map(([thing, own], rank) => {
      const node = { thing, column, flows: own, rank };
      for (const flow of own) flow[column] = node;
      return node;
    }),
  );
  const arrange = (nodes, ...neighbours) => {
    const pull = (flow) => sum(neighbours, (column) => flow[column].rank) * flow.weight;
    const centre = (node) => sum(node.flows, pull) / sum(node.flows, ({ weight }) => weight);
    nodes.sort((a, b) => centre(a) - centre(b)).forEach((node, rank) => (node.rank = rank));
  };
  for (let sweep = 0; sweep < SWEEPS; sweep++) {
    if (sweep) arrange(columns[1], "giver", "taker");
    arrange(columns[0], "point");
    arrange(columns[2], "point");
  }
  return columns;
}

/** Give each node its `top` and `size`, and say how high the column is. */
function stack(nodes, scale, height) {
  const isPoint = nodes[0].column === "point";
  for (const node of nodes) node.size = sum(node.flows, ({ weight }) => weight) * scale;
  const room = ({ size }) => (isPoint ? size + POINT_GAP : Math.max(size + 5, LABEL.height));
  const needed = sum(nodes, room);
  const spare = Math.max(0, height - needed) / nodes.length;
  let y = spare / 2;
  for (const node of nodes) {
    node.top = y + (room(node) - node.size) * (isPoint ? 0.85 : 0.5);
    y += room(node) + spare;
  }
  return needed;
}

export class Flows {
  constructor(day, select) {
    const flows = flowsOf(day);
    // Parcels with no load still show.
    const least = Math.max(...flows.map(({ load }) => load)) / 50 || 1;
    for (const flow of flows) flow.weight = Math.max(flow.load, least);
    Object.assign(this, { select, flows, columns: flows.length ? columnsOf(flows) : [] });
    this.plot = html("div", { class: "pdpt-flow-plot" });
    const headings = COLUMNS.map((column) => html("span", {}, HEADINGS[column]));
    this.node = html(
      "section",
      { class: "pdpt-flows" },
      html("div", { class: "pdpt-flow-headings" }, headings),
      this.plot,
      html("p", { class: "pdpt-hint" }, "A band is as wide as its load, in the giver's colour."),
    );
    this.observer = new ResizeObserver(() => this.draw());
    this.observer.observe(this.plot);
  }

  follow(scope) {
    this.scope = scope;
    this.draw();
  }

  draw() {
    const { flows, columns, plot } = this;
    const [width, visible] = [plot.clientWidth, plot.clientHeight];
    if (!width || !flows.length) return;
    const tallest = (scale, height) => Math.max(...columns.map((it) => stack(it, scale, height)));
    // A large fleet gets a taller diagram, which scrolls.
    const height = Math.max(visible, Math.ceil(1.3 * tallest(0, 0)));
    let scale = THICKEST_FLOW / Math.max(...flows.map(({ weight }) => weight));
    while (tallest(scale, height) > height) scale *= 0.95;
    const x = { giver: LABEL.width, point: (width - BAR) / 2, taker: width - LABEL.width - BAR };
    for (const node of columns.flat()) this.lineUp(node, scale);
    const bands = flows
      .toSorted((a, b) => b.weight - a.weight)
      .map((it) => this.band(it, x, scale));
    fill(
      plot,
      svg("svg", { width, height }, bands),
      columns.flat().map((node) => this.bar(node, x[node.column])),
    );
  }

  /** Where each of a node's flows passes it. */
  lineUp(node, scale) {
    const order = (a, b) =>
      a.point.rank - b.point.rank || a.giver.rank - b.giver.rank || a.taker.rank - b.taker.rank;
    let y = node.top;
    for (const flow of node.flows.sort(order)) {
      (flow.top ??= {})[node.column] = y;
      y += flow.weight * scale;
    }
  }

  band({ giver, point, taker, handovers, load, weight, top }, x, scale) {
    const thick = weight * scale;
    const curve = (x0, y0, x1, y1) => `C${(x0 + x1) / 2} ${y0} ${(x0 + x1) / 2} ${y1} ${x1} ${y1}`;
    const piece = (from, to) => {
      const [x0, y0, x1, y1] = [x[from] + BAR, top[from], x[to], top[to]];
      return `M${x0} ${y0}${curve(x0, y0, x1, y1)}v${thick}${curve(x1, y1 + thick, x0, y0 + thick)}z`;
    };
    const state = !this.scope.thing ? "" : handovers.some(this.scope.has) ? " followed" : " faded";
    const parcels = `${counted(handovers.length, "parcel")}, load ${plain(load)}`;
    return svg(
      "path",
      {
        class: `pdpt-flow${state}`,
        d: piece("giver", "point") + piece("point", "taker"),
        color: giver.thing.colour,
        "data-load": load,
        onclick: () => this.select(handovers.length === 1 ? handovers[0] : giver.thing),
      },
      svg("title", {}, `${giver.thing.id} → ${point.thing.name} → ${taker.thing.id}: ${parcels}`),
    );
  }

  bar({ thing, column, flows, top, size }, left) {
    const parcels = sum(flows, ({ handovers }) => handovers.length);
    const colour = thing.colour ?? "var(--transfer)";
    const involved = flows.some(({ handovers }) => handovers.some(this.scope.has));
    return html(
      "div",
      {
        class: `pdpt-flow-node ${column}${involved ? "" : " faded"}`,
        style: `left: ${left}px; top: ${top}px; width: ${BAR}px; height: ${size}px; background: ${colour}`,
        title: `${thing.title ?? thing.id}: ${counted(parcels, "parcel")}`,
        onclick: () => this.select(thing),
      },
      html("span", {}, nameOf(thing), column === "point" && [" ", html("small", {}, parcels)]),
    );
  }

  remove() {
    this.observer.disconnect();
    this.node.remove();
  }
}

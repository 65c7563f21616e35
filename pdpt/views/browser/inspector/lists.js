// The plan as tables that can be searched and sorted. A click on a row follows it.

import { amounts, plain } from "../day.js";
import { fill, html } from "../dom.js";
import { endOfDuty, peakLoads, peakOf, stockOf } from "./scope.js";
import { nameOf } from "./story.js";
import { tabRow } from "./tabs.js";

const ROWS_IN_A_GROUP = 25;

const collator = new Intl.Collator(undefined, { numeric: true });

// A column has a `value` to sort and search by, and may `show` it in another way.
const words = (title, value, share = 1) => ({ title, value, share });
const thing = (title, pick, share = 1.2) => ({
  ...words(title, (row) => pick(row).title ?? pick(row).id, share),
  show: (row) => nameOf(pick(row)),
});
const figure = (title, value, format = plain) => ({
  ...words(title, value),
  show: (row) => (value(row) === undefined ? "–" : format(value(row))),
  numeric: true,
});

const load = (title, pick) => ({
  ...figure(title, (row) => pick(row)[0]),
  show: (row) => amounts(pick(row)),
});

function tablesOf(day) {
  const [clock, distance] = [day.clock.bind(day), day.distance.bind(day)];
  const money = day.money.bind(day);
  const nameShare = day.longNames ? 1.7 : 1.2;
  const carriers = (request) => request.rides.map(({ vehicle }) => vehicle);
  const itself = (row) => row;
  const minutes = day.clockStart === null ? "" : ` (times are minutes after ${day.clock(0)})`;
  const tables = [
    {
      title: "Broken rules",
      rows: day.violations,
      alarm: true,
      subject: (violation) => violation.request ?? violation.vehicle,
      columns: [{ ...words(`What is wrong${minutes}`, ({ text }) => text), wraps: true }],
    },
    {
      title: "Hand-overs",
      rows: day.handovers,
      columns: [
        thing("Parcel", ({ request }) => request),
        thing("From", ({ giver }) => giver, nameShare),
        thing("To", ({ taker }) => taker, nameShare),
        thing("Where", ({ point }) => point, day.longNames ? 3 : 2.2),
        figure("Dropped", ({ dropped }) => dropped, clock),
        figure("Taken", ({ taken }) => taken, clock),
        {
          ...figure("Waited", ({ wait }) => wait),
          show: (it) => day.between(it.dropped, it.taken),
          share: 1.3,
        },
      ],
    },
    {
      title: "Parcels",
      rows: day.requests,
      columns: [
        thing("Parcel", itself),
        {
          ...words(
            "Carried by",
            (request) =>
              carriers(request)
                .map(({ id }) => id)
                .join(" "),
            2.6,
          ),
          show: (request) =>
            carriers(request).map((vehicle, at) => [at > 0 && " → ", nameOf(vehicle)]),
        },
        load("Load", ({ demand }) => demand),
        figure("Picked up", ({ rides }) => rides[0]?.stops[0].start, clock),
        figure("Delivered", ({ rides }) => rides.at(-1)?.unloaded, clock),
      ],
    },
    {
      title: "Vehicles",
      rows: day.fleet,
      columns: [
        thing("Vehicle", itself, nameShare),
        figure("Distance", (vehicle) => vehicle.distance, distance),
        figure("Parcels", ({ rides }) => rides.length),
        figure("Hand-overs", ({ handovers }) => handovers.length),
        load("Peak load", peakLoads),
        figure("Finishes", endOfDuty, clock),
        ...(day.costs ? [{ ...figure("Cost", ({ cost }) => cost, money), share: 1.2 }] : []),
      ],
    },
    {
      title: "Costs",
      rows: day.costs?.parts ?? [],
      subject: () => null,
      count: undefined,
      columns: [
        words("Part", ({ name }) => name),
        words("How much", ({ amount }) => amount),
        figure("Cost", ({ cost }) => cost, money),
      ],
    },
    {
      title: "Points",
      rows: day.points,
      columns: [
        thing("Transfer point", itself, 2),
        figure("Hand-overs", ({ handovers }) => handovers.length),
        figure("Most waiting", (point) => peakOf(stockOf(point))),
        figure("First drop", ({ handovers }) => handovers[0]?.dropped, clock),
      ],
    },
    {
      title: "Not served",
      rows: day.unserved,
      alarm: true,
      columns: [
        thing("Parcel", itself),
        { ...words("Why", ({ reason }) => reason, 6), wraps: true },
      ],
    },
  ];
  return tables
    .filter(({ rows, title }) => rows.length > 0 || title === "Vehicles")
    .map((table) => ({ subject: itself, count: table.rows.length, ...table, order: null }));
}

export class Lists {
  constructor(day, select) {
    const tables = tablesOf(day);
    this.select = select;
    this.body = html("div", { class: "pdpt-rows" });
    const search = { type: "search", placeholder: "Find…", "aria-label": "Find in the list" };
    this.search = html("input", { ...search, oninput: () => this.show(this.table) });
    const head = html(
      "header",
      {},
      tabRow(tables, (table) => this.show(table)),
      this.search,
    );
    this.node = html("section", { class: "pdpt-lists" }, head, this.body);
    this.show(tables[0]);
  }

  show(table) {
    this.table = table;
    this.lines = new Map(this.rowsShown().map((row) => [row, this.line(row)]));
    const head = html(
      "thead",
      {},
      html(
        "tr",
        {},
        table.columns.map((it) => this.heading(it)),
      ),
    );
    // The browser lays out only the groups of rows that are in view.
    const groups = Map.groupBy(this.lines.values(), (_, at) => Math.floor(at / ROWS_IN_A_GROUP));
    const bodies = [...groups.values()].map((lines) =>
      html("tbody", { style: `--rows: ${lines.length}` }, lines),
    );
    const columns = table.columns.map(({ share }) => `minmax(0, ${share}fr)`).join(" ");
    fill(
      this.body,
      html("table", { "aria-label": table.title, style: `--columns: ${columns}` }, head, bodies),
      !this.lines.size && html("p", { class: "pdpt-hint" }, "Nothing in this list matches."),
    );
    this.body.scrollTop = 0;
    if (this.scope) this.follow(this.scope);
  }

  rowsShown() {
    const { rows, columns, order } = this.table;
    const sought = this.search.value.trim().toLowerCase();
    const matches = (row) =>
      columns.some(({ numeric, value }) => !numeric && value(row).toLowerCase().includes(sought));
    if (!order) return rows.filter(matches);
    const { value, numeric } = order.column;
    const compare = numeric ? (a = -1, b = -1) => a - b : collator.compare;
    return rows.filter(matches).sort((a, b) => order.sign * compare(value(a), value(b)));
  }

  heading(column) {
    const { table } = this;
    const sign = table.order?.column === column ? table.order.sign : 0;
    const onclick = () => this.show(Object.assign(table, { order: { column, sign: -sign || 1 } }));
    const attributes = {
      class: column.numeric && "numeric",
      "aria-sort": sign ? (sign > 0 ? "ascending" : "descending") : null,
    };
    return html("th", attributes, html("button", { onclick }, column.title));
  }

  line(row) {
    const pick = () => this.select(this.table.subject(row) ?? null);
    const onkeydown = (event) => event.key === "Enter" && pick();
    const cells = this.table.columns.map(({ value, show = value, numeric, wraps }) =>
      numeric
        ? html("td", { class: "numeric" }, show(row))
        : html("td", wraps ? { class: "wraps" } : { title: value(row) }, show(row)),
    );
    return html("tr", { tabindex: 0, onclick: pick, onkeydown }, cells);
  }

  /** Mark the rows that belong to the selection, and bring one of them into view. */
  follow(scope) {
    this.scope = scope;
    const marked = [];
    for (const [row, line] of this.lines) {
      const belongs = scope.thing !== null && scope.has(this.table.subject(row));
      if (belongs) marked.push(line);
      if (belongs || line.ariaSelected) line.ariaSelected = belongs || null;
    }
    if (marked.length) this.reveal(marked);
  }

  reveal(lines) {
    const top = this.body.querySelector("thead").getBoundingClientRect().bottom;
    const { bottom } = this.body.getBoundingClientRect();
    const overlaps = (node) => {
      const box = node.getBoundingClientRect();
      return box.bottom > top + 4 && box.top < bottom - 4;
    };
    if (lines.some((line) => overlaps(line.parentNode) && overlaps(line))) return;
    this.body.scrollTop += lines[0].getBoundingClientRect().top - top;
  }
}

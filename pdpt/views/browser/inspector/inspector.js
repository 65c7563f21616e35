// The map, the lists, the timeline and the replay of one plan, tied together by one selection.

import { Day } from "../day.js";
import { fill, html } from "../dom.js";
import { control, newMap } from "../map/backdrop.js";
import { DayLayer } from "../map/layer.js";
import { Flows } from "./flows.js";
import { Lists } from "./lists.js";
import { Player } from "./player.js";
import { scopeOf } from "./scope.js";
import { storyOf } from "./story.js";
import { tabRow } from "./tabs.js";
import { Timeline } from "./timeline.js";
import { Traffic } from "./traffic.js";

const VIEWS = [{ title: "Map" }, { title: "Who feeds whom", flows: true }];

export class Inspector {
  /** Fill `root` from the document of `inspector.py`. */
  constructor(root, source) {
    const canvas = html("div", { class: "pdpt-map" });
    const onkeydown = (event) => event.key === "Escape" && this.select(null);
    this.stage = html("div", { class: "pdpt-stage" }, canvas);
    this.story = html("div", { class: "pdpt-story", "aria-live": "polite" });
    this.node = html(
      "div",
      { class: "pdpt pdpt-inspector", tabindex: -1, onkeydown },
      this.stage,
      this.story,
    );
    fill(root, this.node);
    this.map = newMap(canvas, source.backdrop).on("click", () => this.select(null));
    this.views = tabRow(VIEWS, ({ flows = false }) => this.stage.classList.toggle("flows", flows));
    const news = { class: "pdpt-note pdpt-call-to-act", onclick: () => this.show(this.newest) };
    this.news = control("topright", html("button", news, "A better plan was found. Show it"));
    this.show(source);
  }

  /** A new `version` of the same `subject` waits while the user follows or replays the old one. */
  update(source) {
    const sameSubject = source.subject === this.source.subject;
    if (sameSubject && source.version === this.source.version) return;
    this.newest = source;
    if (sameSubject && (this.selected || this.player.minute !== null)) this.news.addTo(this.map);
    else this.show(source);
  }

  show(source) {
    if (this.source) this.clear();
    const day = new Day(source.plan);
    const toggle = (thing) => this.select(thing === this.selected ? null : thing);
    Object.assign(this, { source, day });
    this.player = new Player(day, (minute, playing) => {
      if (minute !== null) this.showMap();
      this.timeline.showTime(minute);
      this.traffic.showTime(minute, playing);
    });
    this.node.classList.toggle("long-names", day.longNames);
    this.lists = new Lists(day, toggle);
    this.timeline = new Timeline(day, this.player, toggle);
    this.layer = new DayLayer(day, { onPick: toggle }).addTo(this.map);
    this.traffic = new Traffic(this.map, day, toggle);
    this.flows = new Flows(day, toggle);
    if (day.handovers.length) this.stage.append(this.flows.node, this.views);
    else this.showMap();
    this.node.append(this.lists.node, this.timeline.node);
    this.select(this.selected ? day.counterpartOf(this.selected) : null);
  }

  showMap() {
    if (this.stage.classList.contains("flows")) this.views.firstChild.click();
  }

  /** Follow a request, vehicle, transfer point or hand-over; null shows the whole day. */
  select(thing) {
    this.selected = thing;
    const scope = scopeOf(thing);
    this.layer.follow(thing ? [thing] : []);
    this.lists.follow(scope);
    this.timeline.follow(scope);
    this.traffic.follow(scope);
    this.flows.follow(scope);
    const showAll = { class: "pdpt-button", title: "Esc", onclick: () => this.select(null) };
    const story = storyOf(this.day, thing, (other) => this.select(other));
    fill(this.story, html("p", {}, story), thing && html("button", showAll, "Show all"));
    // A redraw may have removed what had the focus, and Escape must still be heard.
    if (thing && !this.node.matches(":focus-within")) this.node.focus({ preventScroll: true });
  }

  clear() {
    this.player.stop();
    const { news, layer, timeline, lists, flows, views } = this;
    for (const part of [news, layer, timeline, lists.node, flows, views]) part.remove();
  }

  remove() {
    this.clear();
    this.map.remove();
  }
}

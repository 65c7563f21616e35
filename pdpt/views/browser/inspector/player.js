// The replay's clock, and the controls that set it.

import { html, svg } from "../dom.js";

const SECONDS_FOR_THE_DAY = 48;
const SPEEDS = [0.25, 0.5, 1, 2, 4];
const ICONS = { Play: "M5 3l9 5-9 5z", Pause: "M4 3h3v10H4zM9 3h3v10H9z", Stop: "M4 4h8v8H4z" };

function iconButton(name, onclick) {
  const icon = svg("svg", { viewBox: "0 0 16 16" }, svg("path", { d: ICONS[name] }));
  return html(
    "button",
    { class: `pdpt-round ${name.toLowerCase()}`, "aria-label": name, title: name, onclick },
    icon,
  );
}

export class Player {
  /** `onTime(minute, playing)` hears each new time, and null when the replay is put away. */
  constructor(day, onTime) {
    const times = day.vehicles.flatMap(({ stops }) =>
      stops.flatMap((it) => [it.arrival, it.departure]),
    );
    this.first = times.reduce((a, b) => Math.min(a, b), times[0] ?? 0);
    this.last = times.reduce((a, b) => Math.max(a, b), this.first);
    if (this.last === this.first) this.last += 1;
    Object.assign(this, { day, onTime, minute: null, frame: null });

    const range = {
      type: "range",
      min: this.first,
      max: this.last,
      step: "any",
      value: this.first,
    };
    const oninput = () => this.seek(this.slider.valueAsNumber);
    this.slider = html("input", { ...range, "aria-label": "Time of day", oninput });
    const options = SPEEDS.map((value) =>
      html("option", { value, selected: value === 1 || null }, `${value}×`),
    );
    this.speed = html("select", { "aria-label": "Speed", title: "Speed" }, options);
    this.buttons = html(
      "div",
      { class: "pdpt-transport" },
      iconButton("Play", () => this.play()),
      iconButton("Pause", () => this.pause()),
      iconButton("Stop", () => this.stop()),
    );
    this.pause();
  }

  play() {
    let before = performance.now();
    const step = () => {
      const now = performance.now();
      const share = (this.speed.value * Math.min(now - before, 250)) / 1000 / SECONDS_FOR_THE_DAY;
      before = now;
      this.frame = requestAnimationFrame(step);
      this.seek(Math.min(this.last, this.minute + share * (this.last - this.first)));
      if (this.minute >= this.last) this.pause();
    };
    if (this.minute === null || this.minute >= this.last) this.seek(this.first);
    this.frame = requestAnimationFrame(step);
    this.showState();
  }

  pause() {
    cancelAnimationFrame(this.frame);
    this.frame = null;
    this.showState();
  }

  stop() {
    this.pause();
    this.seek(null);
  }

  seek(minute) {
    this.minute = minute;
    this.slider.value = minute ?? this.first;
    this.slider.ariaValueText = this.day.clock(minute ?? this.first);
    this.showState();
    this.onTime(minute, this.frame !== null);
  }

  showState() {
    const state = this.frame !== null ? "playing" : this.minute === null ? "stopped" : "paused";
    if (this.buttons.dataset.state === state) return;
    const hadFocus = this.buttons.matches(":focus-within");
    this.buttons.dataset.state = state;
    if (hadFocus) this.buttons.querySelector(state === "playing" ? ".pause" : ".play").focus();
  }
}

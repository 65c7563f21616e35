// What lies under every layer: the streets or tiles, their credit, and the frame around the day.

import { bytesOf, html } from "../dom.js";
import { pin } from "./symbols.js";

/** From the bottom up. A layer draws each of its parts into one of these panes. */
const PANES = {
  streets: 210,
  zone: 215,
  names: 220,
  day: 410,
  focus: 430,
  overlay: 440,
  replay: 450,
};
const TINTS = { road: "#7d8794", park: "#4f9d5a", sea: "#3b8fd0" };
const STREET_CREDIT =
  '© <a href="https://www.openstreetmap.org/copyright">OpenStreetMap</a> contributors';

/** Make a bare Leaflet map ours. `backdrop` is the document of `backdrop.py`. */
export function dress(map, backdrop) {
  for (const [name, height] of Object.entries(PANES)) {
    map.createPane(`pdpt-${name}`).style.zIndex = height;
  }
  const [minZoom, maxZoom] = backdrop.geographic ? [1, 19] : [-60, 60];
  Object.assign(map.options, { minZoom, maxZoom, zoomSnap: 0.1, wheelPxPerZoomLevel: 90 });
  map.attributionControl.setPrefix(false);
  keepFramed(map, L.latLngBounds(backdrop.bounds));
  map.on("tooltipopen", ({ tooltip }) => keepInside(tooltip.getElement(), map.getContainer()));
  if (backdrop.geographic) L.control.scale({ imperial: false, position: "bottomright" }).addTo(map);
  if (backdrop.tiles) addTiles(map, backdrop.tiles, backdrop.dark);
  if (backdrop.streets) addStreets(map, backdrop.streets);
  if (backdrop.sketch) {
    const text = backdrop.tiles ? "Stops drawn from a sketch" : "A sketch, not real streets";
    const note = html("div", { class: "pdpt-note pdpt-sketch" }, text);
    control("topright", note).addTo(map);
  }
}

export function newMap(node, backdrop) {
  const map = L.map(node, { crs: backdrop.geographic ? L.CRS.EPSG3857 : L.CRS.Simple });
  dress(map, backdrop);
  return map;
}

export function control(position, node) {
  L.DomEvent.disableClickPropagation(node);
  return Object.assign(L.control({ position }), { onAdd: () => node });
}

/** Frame the day whenever the map's box changes, until the user takes over. */
function keepFramed(map, bounds) {
  const box = map.getContainer();
  let touched = false;
  for (const event of ["pointerdown", "wheel", "keydown"]) {
    box.addEventListener(event, () => (touched = true), { capture: true, passive: true });
  }
  const frame = () => {
    map.invalidateSize({ animate: false });
    const [side, top, bottom] = box.clientWidth < 420 ? [30, 16, 84] : [52, 36, 78];
    const corners = { paddingTopLeft: [side, top], paddingBottomRight: [side, bottom] };
    const margins = { ...corners, animate: false };
    if (!touched && box.clientWidth > 100 && box.clientHeight > 100) map.fitBounds(bounds, margins);
  };
  map.setView(bounds.getCenter(), 1, { animate: false });
  frame();
  const observer = new ResizeObserver(frame);
  observer.observe(box);
  map.on("unload", () => observer.disconnect());
}

/** Leaflet puts a tooltip on the roomier side, but lets it run over the top or the bottom. */
function keepInside(tip, box) {
  tip.style.translate = "";
  const [inner, outer] = [tip.getBoundingClientRect(), box.getBoundingClientRect()];
  const down = Math.max(outer.top + 4 - inner.top, Math.min(0, outer.bottom - 4 - inner.bottom));
  tip.style.translate = `0 ${down}px`;
}

function addTiles(map, { url, credit }, dark) {
  const attribution = credit ? html("span", {}, credit).innerHTML : STREET_CREDIT;
  const missing = html("div", { class: "pdpt-note pdpt-no-tiles" }, "The base map did not load");
  const note = control("topright", missing);
  const tiles = L.tileLayer(url, {
    attribution,
    maxZoom: 19,
    className: dark ? "pdpt-tiles dark" : "pdpt-tiles",
    // OpenStreetMap wants a Referer, and no tile that is not looked at. The link stays secret.
    referrerPolicy: "origin",
    updateWhenIdle: true,
    updateWhenZooming: false,
  });
  tiles.on("load", () => {
    if (tiles.getContainer().querySelector(".leaflet-tile-loaded")) note.remove();
    else note.addTo(map);
  });
  tiles.addTo(map);
}

async function addStreets(map, { real, step, roads, patches, names }) {
  if (real) map.attributionControl.addAttribution(STREET_CREDIT);
  addNames(map, names);
  const ground = { renderer: L.canvas({ pane: "pdpt-streets", padding: 0.2 }), interactive: false };
  for (const { kind, outline } of patches) {
    L.polygon(outline, { ...ground, color: TINTS[kind], stroke: false, fillOpacity: 0.14 }).addTo(
      map,
    );
  }
  const networks = await Promise.all(roads.map(({ lines }) => inflated(lines, step)));
  if (!map.getPane("pdpt-streets")) return; // the map was removed in the meantime
  roads.forEach(({ weight, opacity }, at) => {
    L.polyline(networks[at], { ...ground, color: TINTS.road, weight, opacity }).addTo(map);
  });
  map.getContainer().classList.add("has-streets");
}

/** Districts show from the scale of a city, and landmarks from that of a quarter. */
function addNames(map, names) {
  for (const { name, kind, at } of names) {
    const label = html("span", { class: `pdpt-landmark ${kind}` }, name);
    pin(at, label, { pane: "pdpt-names", interactive: false }).addTo(map);
  }
  const reveal = () => {
    const zoom = map.getZoom();
    map.getPane("pdpt-names").dataset.scale = zoom > 14 ? "quarter" : zoom > 12 ? "city" : "region";
  };
  map.on("zoomend", reveal);
  reveal();
}

/** The reverse of `_deflated` in `backdrop.py`. */
async function inflated(packed, step) {
  const stream = new Blob([bytesOf(packed)])
    .stream()
    .pipeThrough(new DecompressionStream("deflate"));
  const numbers = new Int32Array(await new Response(stream).arrayBuffer());
  const count = numbers[0];
  let [at, lon, lat] = [1 + count, 0, 0];
  const next = () => {
    [lon, lat] = [lon + numbers[at++], lat + numbers[at++]];
    return L.latLng(lat * step, lon * step);
  };
  return Array.from(numbers.subarray(1, 1 + count), (length) => Array.from({ length }, next));
}

// The map. It needs no tiles: without them, a grid and a scale stand in.

import { amount, element, keepWatching, whenShown } from "/static/cards.js";

// Without Leaflet, the phones are still listed.
const { leaflet: L } = await import("/leaflet.js").catch(() => ({}));

export const title = "Map";

// Drawn here, since not every machine has an emoji font.
const HEAD = (x) => `M${x - 1.5} 4a1.5 1.5 0 1 0 3 0a1.5 1.5 0 1 0-3 0`;
const WHEEL = (x, y, r) => `M${x - r} ${y}a${r} ${r} 0 1 0 ${2 * r} 0a${r} ${r} 0 1 0-${2 * r} 0`;
const ICONS = {
  static: `${HEAD(12)}M12 8v7M10 22v-7h4v7M8 14V8h8v6`,
  walking: `${HEAD(13)}M12 8l-1 6 3 3v5M11 14l-3 8M7 13l1-3 4-2 2 4 3 1`,
  jogging: `${HEAD(15)}M13 8l-2 6 4 2-1 6M11 14l-2 4H4M7 10l3-2h3l2 4h4`,
  bicycling: `${WHEEL(5, 16, 4)}${WHEEL(19, 16, 4)}M5 16l4-7h8l-6 7zM19 16L16 6h-2M8 7h3`,
  driving: `${WHEEL(7, 17, 2)}${WHEEL(17, 17, 2)}M5 17H2v-5l3-1 2-5h9l3 5 3 1v5h-3M9 17h6M5 11h14`,
};
const GRADES = [[0.4, "#5fd38d", "smooth"], [0.7, "#ffc069", "worn"], [Infinity, "#ff6b6b", "rough"]];

export function mount(section, send, notice = "Leaflet could not be loaded, so the map cannot be shown.") {
  keepWatching(section, send);
  const list = element("div", { className: "phones" });
  if (!L) {
    section.append(element("p", { className: "notice" }, notice), element("div", { className: "panel" }, list));
    return whenShown(section, ({ phones }) => listPhones(list, phones));
  }
  document.head.append(element("link", { rel: "stylesheet", href: "/leaflet.css" }));
  const key = GRADES.map(([, colour, name]) => {
    const swatch = element("span", {}, `━ ${name} `);
    swatch.style.color = colour;
    return swatch;
  });
  const canvas = element("div", { className: "scene map" });
  const follow = element("button", { hidden: true }, "Show all");
  section.append(canvas, element("div", { className: "actions" }, follow),
    element("div", { className: "panel" }, list, element("p", { className: "faint" }, ...key, "◯ pothole or bump")));
  const map = L.map(canvas, { maxZoom: 19, zoomAnimation: false }).setView([0, 0], 2);
  map.attributionControl.setPrefix(false);
  L.control.scale({ imperial: false, position: "topleft" }).addTo(map);
  let [drawn, tiled] = [new Map(), false];
  for (const name of ["pointerdown", "wheel"]) canvas.addEventListener(name, () => (follow.hidden = false), true);
  follow.onclick = () => (follow.hidden = true);

  return whenShown(section, ({ phones, spots, track, tiles }) => {
    if (tiles && !tiled) tiled = L.tileLayer(tiles, { maxZoom: 19, attribution: creditFor(tiles) }).addTo(map);
    const wanted = new Map([...stretches(track), ...spots.map(circle), ...Object.entries(phones).flatMap(marker)]);
    for (const [name, layer] of drawn) if (!wanted.has(name)) layer.remove();
    drawn = new Map([...wanted].map(([name, make]) => [name, drawn.get(name) ?? make().addTo(map)]));
    listPhones(list, phones);
    const live = [...track.map((point) => point[2]), ...Object.values(phones).map((phone) => phone.place)].filter(Boolean);
    const places = live.length ? live : spots.map((spot) => spot.place);
    map.invalidateSize();
    if (follow.hidden && places.length) map.fitBounds(places, { padding: [70, 70], maxZoom: 18, animate: false });
  });
}

function listPhones(list, phones) {
  const lines = Object.entries(phones).map(([name, { label, sure, steps }]) =>
    element("p", {}, `${name}: ${label} (${amount(sure, "%", 0, 100)}), ${steps} steps`));
  list.replaceChildren(...(lines.length ? lines : [element("p", {}, "Waiting for a phone.")]));
}

// Each of these gives a name that changes with the look, and a maker of the layer.
function* stretches(track) {
  const last = new Map();
  for (const [phone, t, place, roughness] of track) {
    const before = last.get(phone);
    const color = GRADES.find(([limit]) => roughness < limit)[1];
    if (before && Math.abs(t - before.t) < 10)
      yield [`${phone} ${t}`, () => L.polyline([before.place, place], { color, weight: 6, className: "stretch" })];
    last.set(phone, { t, place });
  }
}

function circle({ id, place, passes, severity, confidence }) {
  const style = { radius: 6 + Math.min(severity, 20) / 2, color: "#fff", weight: 2, fillColor: "#d3adf7", fillOpacity: confidence, className: "spot", pane: "shadowPane" };
  const text = `jolt ${amount(severity, "m/s²", 1)}, ${passes} ${passes === 1 ? "pass" : "passes"}`;
  return [`spot ${id} ${passes}`, () => L.circleMarker(place, style).bindTooltip(element("span", {}, text))];
}

function marker([name, { label, place }]) {
  if (!place) return [];
  const html = `<svg viewBox="0 0 24 24"><path d="${Object.hasOwn(ICONS, label) ? ICONS[label] : ""}"/></svg>`;
  const icon = () => L.divIcon({ className: "traveller", iconSize: [34, 34], html });
  return [[`${name} ${label} ${place}`, () => L.marker(place, { icon: icon(), title: `${name}: ${label}` })]];
}

function creditFor(url) {
  return url.includes("openstreetmap") ? "© OpenStreetMap contributors" : "";
}

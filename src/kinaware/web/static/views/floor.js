// Live force with its movements (on an empty floor, the last movement), the centre of pressure, and the last jump.

import { COLOURS, amount, cards, dot, fillFacts, keepWatching, penFor, rules, stroke, whenShown } from "/static/cards.js";

export const title = "Floor";

const SECONDS = 10;
const CENTRE_POINTS = 150; // 3 seconds
const KINDS = ["static", "crouch", "jump", "drop_land", "rise", "sit"];

export function mount(section, send) {
  keepWatching(section, send);
  const part = cards(section, `
    <article class="wide"><h2><span class="showing">Force</span> <span class="tile"></span></h2>
      <canvas class="force tall" role="img" aria-label="Force over the last 10 seconds"></canvas>
      <p class="recent faint">Waiting for the floor.</p></article>
    <article><h2>Centre of pressure</h2><canvas class="centre" role="img" aria-label="The path of the centre of pressure"></canvas></article>
    <article><h2>Last jump</h2><p><strong class="height big">–</strong></p><dl class="jump"></dl></article>`);
  return whenShown(section, ({ tile, points, kept, spans, recent, jump }) => {
    part("showing").textContent = kept ? "Last movement" : "Force";
    part("force").setAttribute("aria-label", kept ? "Force during the last movement" : "Force over the last 10 seconds");
    part("tile").textContent = tile ? `on ${tile}` : "";
    part("recent").textContent = recent.slice(-8).join(" → ") || "No movement yet.";
    if (points.length) drawForce(part("force"), points, spans, kept);
    drawCentre(part("centre"), (kept ? points : points.slice(-CENTRE_POINTS)).filter((point) => point[2] != null && point[3] != null));
    part("height").textContent = amount(jump?.height_flight_m ?? jump?.height_impulse_m, "cm", 1, 100);
    fillFacts(part("jump"), [
      ["Height by flight time", amount(jump?.height_flight_m, "cm", 1, 100)],
      ["Height by impulse", amount(jump?.height_impulse_m, "cm", 1, 100)],
      ["Dip", amount(jump?.depth_m, "cm", 0, 100)],
      ["Peak force", amount(jump?.peak_force_n, "N")],
      ["Reactive strength", amount(jump?.reactive_strength_m_s, "m/s", 2)],
      ["Kind", jump?.jump_kind],
    ]);
  });
}

// A kept movement is stretched over the whole width.
function drawForce(canvas, points, spans, kept) {
  const { pen, width, height } = penFor(canvas);
  const [now, left] = [points.at(-1)[0], 52];
  const seconds = kept ? Math.max(now - points[0][0], 0.1) : SECONDS;
  const top = 1000 * Math.ceil(Math.max(2000, ...points.map((point) => point[1])) / 1000);
  const x = (t) => Math.max(left, width - ((now - t) / seconds) * (width - left));
  const y = (force) => height - 10 - (force / top) * (height - 50);
  rules(pen, [0, top / 2, top], y, left, (value) => `${value} N`);
  spans.forEach(({ label, start, end }, number) => {
    if (x(end) <= left) return;
    const colour = COLOURS[KINDS.indexOf(label)] ?? "#ffffff";
    pen.fillStyle = `${colour}30`;
    pen.fillRect(x(start), 0, x(end) - x(start), height);
    pen.fillStyle = colour;
    pen.fillText(label, x(start) + 3, 10 + 16 * (number % 2));
  });
  stroke(pen, points.filter(([t]) => now - t <= seconds).map(([t, force]) => [x(t), y(force)]), "#f3f7f4");
}

// Seen from above, with x up the page and y to the left.
function drawCentre(canvas, points) {
  const { pen, width, height } = penFor(canvas);
  pen.fillStyle = "#b9c8c2";
  if (!points.length) return pen.fillText("No load, or no centre of pressure.", 0, height / 2);
  const mean = (column) => points.reduce((sum, point) => sum + point[column], 0) / points.length;
  const [x0, y0] = [mean(2), mean(3)];
  const farthest = Math.max(...points.map(([, , x, y]) => Math.hypot(x - x0, y - y0)));
  const reach = [0.02, 0.05, 0.2, 0.5, 2].find((each) => each > farthest) ?? farthest;
  const radius = Math.min(width, height) / 2 - 4;
  pen.fillText(`ring: ${(100 * reach).toFixed(0)} cm`, 0, 8);
  dot(pen, width / 2, height / 2, radius, "#ffffff12");
  const path = points.map(([, , x, y]) => [width / 2 - ((y - y0) / reach) * radius, height / 2 - ((x - x0) / reach) * radius]);
  stroke(pen, path, COLOURS[2], 1.5);
  dot(pen, ...path.at(-1), 5, COLOURS[0]);
}

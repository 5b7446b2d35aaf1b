// What the views that are made of cards share. Values only ever become text, never markup.

export const COLOURS = ["#8ee6b0", "#ffc069", "#7cc4ff", "#ff9d9d", "#d3adf7", "#fff08a"];

export function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

// Lays `html` out as a grid of cards, and gives a finder of its parts by class.
export function cards(section, html) {
  // It scrolls, so the keyboard must be able to reach it.
  section.innerHTML = `<div class="cards" tabindex="0">${html}</div>`;
  for (const canvas of section.querySelectorAll("canvas[aria-label]")) canvas.setAttribute("role", "img");
  return (name) => section.querySelector(`.${name}`);
}

export function amount(value, unit, digits = 0, scale = 1) {
  return value == null ? "–" : `${(value * scale).toFixed(digits)} ${unit}`.trim();
}

// Only a change is written: a screen reader would otherwise lose its place, or repeat itself.
export function setText(node, text) {
  if (node.textContent !== text) node.textContent = text;
}

// Passes a value on only if it differs from the last, so that nothing vanishes under a finger.
export function onChange(show) {
  let last;
  return (value) => last !== (last = JSON.stringify(value)) && show(value);
}

const shownFacts = new WeakMap();

export function fillFacts(list, rows) {
  if (shownFacts.get(list) === JSON.stringify(rows)) return;
  shownFacts.set(list, JSON.stringify(rows));
  list.replaceChildren(...rows.flatMap(([name, value]) => [element("dt", {}, name), element("dd", {}, value ?? "–")]));
}

// A cleared pen that draws in CSS pixels.
export function penFor(canvas) {
  const [width, height] = [canvas.clientWidth, canvas.clientHeight];
  [canvas.width, canvas.height] = [width * devicePixelRatio, height * devicePixelRatio];
  const pen = canvas.getContext("2d");
  pen.scale(devicePixelRatio, devicePixelRatio);
  Object.assign(pen, { font: "12px system-ui", textBaseline: "middle", lineJoin: "round" });
  return { pen, width, height };
}

export function stroke(pen, points, colour, lineWidth = 2) {
  pen.beginPath();
  for (const [x, y] of points) pen.lineTo(x, y);
  Object.assign(pen, { strokeStyle: colour, lineWidth });
  pen.stroke();
}

export function dot(pen, x, y, radius, colour) {
  pen.beginPath();
  pen.arc(x, y, radius, 0, 7);
  pen.fillStyle = colour;
  pen.fill();
}

// Labelled horizontal lines from `left` to the edge.
export function rules(pen, values, y, left, text) {
  for (const value of values) {
    pen.fillStyle = "#b9c8c2";
    pen.fillText(text(value), 0, y(value));
    pen.fillStyle = "#ffffff22";
    pen.fillRect(left, y(value), pen.canvas.clientWidth, 1);
  }
}

const WATCHING_MS = 1000;

// Calls `act` whenever the view comes into sight, and then every `periodMs` for as long as it stays.
export function whileInSight(section, periodMs, act) {
  const actIfInSight = () => !section.hidden && !document.hidden && act();
  new MutationObserver(actIfInSight).observe(section, { attributeFilter: ["hidden"] });
  document.addEventListener("visibilitychange", actIfInSight);
  addEventListener("connected", actIfInSight);
  setInterval(actIfInSight, periodMs);
  setTimeout(actIfInSight);
}

// The server works for a view only while it is told that somebody is watching.
export function keepWatching(section, send) {
  whileInSight(section, WATCHING_MS, () => send({ watching: true }));
}

// Draws each new state, and the last one again when the view is shown or resized.
export function whenShown(section, draw) {
  let last;
  const redraw = () => last && !section.hidden && !document.hidden && draw(last);
  document.addEventListener("visibilitychange", redraw);
  new ResizeObserver(redraw).observe(section);
  return (state) => {
    last = state;
    redraw();
  };
}

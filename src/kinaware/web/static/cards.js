// What the views that are made of cards share. Values only ever become text, never markup.

export const COLOURS = ["#8ee6b0", "#ffc069", "#7cc4ff", "#ff9d9d", "#d3adf7", "#fff08a"];

export function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

// Lays `html` out as a grid of cards, and gives a finder of its parts by class.
export function cards(section, html) {
  section.innerHTML = `<div class="cards">${html}</div>`;
  return (name) => section.querySelector(`.${name}`);
}

export function amount(value, unit, digits = 0, scale = 1) {
  return value == null ? "–" : `${(value * scale).toFixed(digits)} ${unit}`.trim();
}

export function fillFacts(list, rows) {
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

// Draws each new state, and the last one again when the view is shown or resized.
export function whenShown(section, draw) {
  let last;
  const redraw = () => last && !section.hidden && draw(last);
  new ResizeObserver(redraw).observe(section);
  return (state) => {
    last = state;
    redraw();
  };
}

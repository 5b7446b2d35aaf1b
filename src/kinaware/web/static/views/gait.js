// Each stride as it is made, the last walk's figures, and any lasting change.

import { COLOURS, amount, cards, dot, element, fillFacts, keepWatching, penFor, rules, stroke, whenShown } from "/static/cards.js";

export const title = "Gait";

const SIDES = { left: COLOURS[2], right: COLOURS[1] };
const SLOTS = 60;
// The width of the axis labels, and where the first stride is drawn.
const LABELS_PX = 52;
const FIRST_PX = 60;

export function mount(section, send) {
  keepWatching(section, send);
  const key = `<span class="left">● left</span> <span class="right">● right</span>`;
  const part = cards(section, `
    <article><h2>Speed ${key}</h2><canvas class="stride-speed" aria-label="The last strides' speeds"></canvas></article>
    <article><h2>Stride length ${key}</h2><canvas class="stride-length" aria-label="The last strides' lengths"></canvas></article>
    <div class="wide"></div>
    <article><h2>Stride time ${key}</h2><canvas class="stride" aria-label="The last strides"></canvas></article>
    <article><h2>Swing time ${key}</h2><canvas class="swing" aria-label="The last swings"></canvas></article>
    <div class="wide"></div>
    <article><h2>Last walk</h2><p><strong class="walk-speed big">–</strong> <span class="speed-unit">m/s</span></p>
      <p><strong class="cadence big">–</strong> steps a minute</p><dl class="bout"></dl></article>
    <article><h2>Against this person's own baseline</h2><div class="changes"></div>
      <p class="faint">This is no diagnosis.</p></article>`);
  return whenShown(section, ({ strides, speeds, bout, pace, changes }) => {
    draw(part("stride-speed"), speeds, "speed_m_s", "m/s");
    draw(part("stride-length"), speeds, "length_m", "m");
    draw(part("stride"), strides, "stride_s", "s");
    draw(part("swing"), strides, "swing_s", "s");
    const noGyroscope = bout?.cadence_steps_min != null && pace && pace.speed_m_s == null;
    part("walk-speed").textContent = amount(pace?.speed_m_s, "", 2);
    part("speed-unit").textContent = noGyroscope ? "m/s; speed needs a gyroscope" : "m/s";
    part("cadence").textContent = amount(bout?.cadence_steps_min, "");
    fillFacts(part("bout"), [
      ["Strides", amount(bout?.strides, "")],
      ["Stride length", amount(pace?.stride_length_m, "m", 2)],
      ["Variation, left and right", bout?.cv_pct.map((each) => amount(each, "%", 1)).join(", ")],
      ["Swing time, right against left", amount(bout?.swing_asymmetry_pct, "%", 1)],
      ["Step time, right against left", amount(bout?.step_asymmetry_pct, "%", 1)],
      ["Unlikeness of the feet (SI_tran)", amount(bout?.si_tran, "", 2)],
      ...(pace?.run_strides ? [["Running, counted apart", `${pace.run_strides} strides, ${amount(pace.run_speed_m_s, "m/s", 2)}`]] : []),
    ]);
    const lines = changes.map((text) => element("p", { className: "bad" }, text));
    part("changes").replaceChildren(...(lines.length ? lines : [element("p", {}, bout ? "No lasting change has been noticed." : "Waiting for a walk.")]));
  });
}

function draw(canvas, strides, name, unit) {
  const { pen, width, height } = penFor(canvas);
  const values = strides.map((each) => each[name]).filter((value) => value != null);
  pen.fillStyle = "#b9c8c2";
  if (!values.length) return pen.fillText(strides.length ? "This is not measured." : "No strides yet.", 0, height / 2);
  const [low, high] = [Math.floor(Math.min(...values) * 5) / 5, Math.floor(Math.max(...values) * 5 + 1) / 5];
  const y = (value) => height - 10 - ((value - low) / (high - low)) * (height - 20);
  rules(pen, [low, (low + high) / 2, high], y, LABELS_PX, (value) => `${value.toFixed(1)} ${unit}`);
  for (const [side, colour] of Object.entries(SIDES)) {
    const points = strides.flatMap((each, slot) =>
      each.side === side && each[name] != null ? [[FIRST_PX + (slot / SLOTS) * (width - FIRST_PX), y(each[name])]] : []);
    stroke(pen, points, `${colour}66`, 1);
    points.forEach((point) => dot(pen, ...point, 3.5, colour));
  }
}

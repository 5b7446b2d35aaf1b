// The floor plan from above, with x to the right and y up.

import { COLOURS, dot, penFor, stroke } from "/static/cards.js";

export function drawPlan(canvas, plan, robot, person, fallen) {
  const { pen, width, height } = penFor(canvas);
  const corners = plan ? [[0, 0], [plan.cells[0].length, plan.cells.length]].map((cell) => onPlan(plan, ...cell)) : [[-1, -1], [2, 1.5]];
  const shown = [...corners, robot, person].filter(Boolean);
  const [[left, right], [bottom, top]] = [0, 1].map((axis) =>
    [Math.min(...shown.map((point) => point[axis])) - 0.2, Math.max(...shown.map((point) => point[axis])) + 0.2]);
  const scale = Math.min(width / (right - left), height / (top - bottom));
  const at = ([x, y]) => [width / 2 + (x - (left + right) / 2) * scale, height / 2 - (y - (top + bottom) / 2) * scale];

  const step = 10 ** Math.max(0, Math.ceil(Math.log10(15 / scale)));
  for (let x = Math.ceil(left / step) * step; x < right; x += step) stroke(pen, [at([x, bottom]), at([x, top])], "#ffffff14", 1);
  for (let y = Math.ceil(bottom / step) * step; y < top; y += step) stroke(pen, [at([left, y]), at([right, y])], "#ffffff14", 1);
  plan?.cells.forEach((row, j) => row.forEach((cell, i) => {
    if (cell < 50) return;
    const [[x, y], size] = [at(onPlan(plan, i + 0.5, j + 0.5)), plan.cell_m * scale + 0.5];
    pen.fillStyle = cell > 80 ? "#6d878c" : "#2f4a50";
    pen.fillRect(x - size / 2, y - size / 2, size, size);
  }));

  const apart = robot && person ? `The robot is ${Math.hypot(robot[0] - person[0], robot[1] - person[1]).toFixed(1)} m from the person` : null;
  canvas.ariaLabel = `Floor plan. ${apart ?? `It is not known where the ${person ? "robot" : "person"} is`}.`;

  const radius = Math.max(0.17 * scale, 6);
  for (const [place, name, colour] of [[person, fallen ? "person, fallen" : "person", fallen ? "#ff6b6b" : COLOURS[1]], [robot, "robot", COLOURS[0]]]) {
    if (!place) continue;
    const [x, y] = at(place);
    dot(pen, x, y, radius, colour);
    pen.textAlign = "center";
    pen.fillText(name, x, y + (place === robot ? 1 : -1) * (radius + 9));
    if (place === robot) stroke(pen, [[x, y], [x + radius * Math.cos(place[2]), y - radius * Math.sin(place[2])]], "#101e22", 3);
  }
}

function onPlan({ origin: [x, y, yaw], cell_m: size }, i, j) {
  return [x + size * (i * Math.cos(yaw) - j * Math.sin(yaw)), y + size * (i * Math.sin(yaw) + j * Math.cos(yaw))];
}

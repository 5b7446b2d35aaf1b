// A line that scrolls: the last `seconds` of one value.

export class Plot {
  constructor(canvas, { seconds, unit, least }) {
    Object.assign(this, { canvas, seconds, unit, least, points: [] });
  }

  add(value) {
    const now = performance.now() / 1000;
    this.points.push([now, value]);
    while (this.points[0][0] < now - this.seconds) this.points.shift();
  }

  draw() {
    const { canvas, points } = this;
    const [width, height, left, pad] = [canvas.clientWidth, canvas.clientHeight, 44, 8];
    [canvas.width, canvas.height] = [width * devicePixelRatio, height * devicePixelRatio];
    const pen = canvas.getContext("2d");
    pen.scale(devicePixelRatio, devicePixelRatio);
    const top = 2 * Math.ceil(Math.max(this.least, ...points.map(([, value]) => value)) / 2);
    const now = performance.now() / 1000;
    const x = (t) => width - ((now - t) / this.seconds) * (width - left);
    const y = (value) => height - pad - (value / top) * (height - 2 * pad);

    Object.assign(pen, { font: "11px system-ui", textBaseline: "middle", lineJoin: "round" });
    for (const value of [0, top / 2, top]) {
      pen.fillStyle = "#b9c8c2";
      pen.fillText(`${value} ${this.unit}`, 0, y(value));
      pen.fillStyle = "#ffffff22";
      pen.fillRect(left, y(value), width, 1);
    }
    if (!points.length) return;
    pen.beginPath();
    for (const [t, value] of points) pen.lineTo(x(t), y(value));
    Object.assign(pen, { strokeStyle: "#8ee6b0", fillStyle: "#8ee6b033", lineWidth: 2 });
    pen.stroke();
    pen.lineTo(x(points.at(-1)[0]), y(0));
    pen.lineTo(x(points[0][0]), y(0));
    pen.fill();
  }
}

// The carer's view.

import { COLOURS, amount, cards, element, fillFacts, penFor, stroke, whenShown } from "/static/cards.js";
import { joystick } from "/static/joystick.js";
import { drawPlan } from "/static/plan.js";

export const title = "Companion";

const STALE_S = 4;
const isOpen = (alert) => ["waiting", "raised"].includes(alert.state);

export function mount(section, send) {
  const part = cards(section, `
    <article class="wide alerts" role="alert" hidden></article>
    <article class="double"><h2>Home</h2><canvas class="plan tall" aria-label="The robot and the person"></canvas></article>
    <article><h2>Drive</h2>
      <div class="controls">
        <div class="joystick" tabindex="0" role="application" aria-label="Hold to drive, or use the arrow keys"><div></div></div>
        <button class="release" hidden>Release the stop</button>
      </div>
      <dl class="facts"></dl><p class="refusal bad" role="status"></p></article>
    <article class="camera" hidden><h2>Camera <span class="frozen bad"></span></h2><img alt="The camera's picture"></article>
    <article><h2>Hand</h2><canvas class="signal low" aria-label="Its acceleration"></canvas><dl class="gestures"></dl></article>
    <article><h2>Sensors and nodes</h2><div class="health"></div></article>
    <article><h2>Teach gestures</h2>
      <p><input class="label" list="commands" maxlength="40" placeholder="come" aria-label="The gesture's name">
        <datalist id="commands"><option>come</option><option>away</option><option>fetch</option><option>sit</option><option>stand</option><option>none</option></datalist></p>
      <p class="row"><button data-action="record">Record</button><button data-action="stop">Stop</button>
        <button data-action="discard">Discard</button></p>
      <p class="row"><button data-action="learn">Learn</button><button data-action="add">Add to the model</button></p>
      <p class="lesson"></p><p class="faint">Learning makes a new model of what you have recorded. Adding keeps the gestures in use, and gives them more examples or a new gesture.</p></article>`);
  let [clock, listed] = [0, ""];
  joystick(part("joystick"), (drive) => send({ drive, clock }));
  // Always in the same place, in every view; and pressing it again never releases it.
  const stop = element("button", { className: "stop", onclick: () => send({ e_stop: true }) }, "Emergency stop");
  document.querySelector("header").append(stop);
  part("release").onclick = () => send({ e_stop: false });
  for (const button of section.querySelectorAll("[data-action]"))
    button.onclick = () => send({ teach: button.dataset.action, label: part("label").value });

  const draw = whenShown(section, ({ heard = {}, alerts = [], gestures = [], signal = [], health = [], plan, picture, now }) => {
    const fresh = (name, seconds = STALE_S) => (heard[name]?.[1] < seconds ? heard[name][0] : undefined);
    part("release").hidden = fresh("stopped") !== true;
    drawPlan(part("plan"), plan, fresh("robot"), fresh("person", 30), alerts.some((each) => each.kind === "fall" && isOpen(each)));
    drawSignal(part("signal"), signal);
    fillFacts(part("facts"), [
      [fresh("emulated") ? "Emulated robot" : "Robot", fresh("robot") ? (heard.doing?.[0] ?? "idle") : "no odometry"],
      ["Battery", amount(fresh("battery"), "%", 0, 100)],
      ...vital("Temperature", heard.temperature, (value) => amount(value, "°C", 1)),
      ...vital("Blood pressure", heard.pressure, ([high, low]) => `${amount(high, "")}/${amount(low, "mmHg")}`),
    ]);
    fillFacts(part("gestures"), gestures.map(([label, confidence]) => [label, amount(confidence, "%", 0, 100)]));
    part("refusal").textContent = fresh("refusal", 6) ?? "";
    part("lesson").textContent = fresh("lesson") ?? "The gesture node does not answer.";
    showHealth(part("health"), health);
    part("camera").hidden = !picture;
    part("frozen").textContent = fresh("camera") ? "" : "(this picture is old)";
    if (picture && part("camera img").src !== picture) part("camera img").src = picture;

    // Made anew only on a change, so that a button does not vanish under a finger.
    if (listed !== (listed = JSON.stringify(alerts))) part("alerts").replaceChildren(...alerts.map((each) => alertRow(each, send)));
    part("alerts").hidden = !alerts.length;
    for (const timer of section.querySelectorAll("[data-due]"))
      timer.textContent = ` Raised in ${Math.max(0, timer.dataset.due - now).toFixed(0)} s unless cancelled.`;
  });
  return (state) => {
    clock = state.clock;
    const [stopped, ageS] = state.heard?.stopped ?? [false, Infinity];
    stop.textContent = ageS > STALE_S ? "No robot answers" : stopped ? "Stopped" : "Emergency stop";
    stop.classList.toggle("engaged", stopped && ageS <= STALE_S);
    const count = (state.alerts ?? []).filter(isOpen).length;
    document.title = count ? `(${count}) Alert: kinaware` : "kinaware";
    document.querySelector('nav a[href="#companion"]').classList.toggle("alarm", count > 0);
    draw(state);
  };
}

function vital(name, heard, text) {
  return heard ? [[name, text(heard[0]) + (heard[1] > 90 ? `, ${Math.round(heard[1] / 60)} min ago` : "")]] : [];
}

function alertRow(alert, send) {
  const [timer, time] = [element("span"), new Date(1000 * alert.start).toLocaleTimeString()];
  if (alert.state === "waiting") timer.dataset.due = alert.due;
  const text = element("span", {}, `${time}: ${alert.text}${alert.delivered ? " The webhook has been told." : ""}`, timer);
  const end = isOpen(alert) ? element("button", { onclick: () => send({ acknowledge: alert.id }) }, "Acknowledge") : alert.state;
  return element("p", { className: `alert ${alert.state}` }, text, end);
}

function showHealth(box, health) {
  const chips = health.filter(([, level]) => !level).map(([name, , text]) => element("span", { className: "badge good", title: text }, name));
  const faults = health.filter(([, level]) => level).map(([name, level, text]) =>
    element("p", { className: level > 1 ? "bad" : "warn" }, `${name}: ${text}`));
  box.replaceChildren(...faults, element("p", { className: "row" }, ...chips));
}

function drawSignal(canvas, rows) {
  const { pen, width, height } = penFor(canvas);
  for (const axis of [0, 1, 2])
    stroke(pen, rows.map((row, n) => [(n / 149) * width, height / 2 - ((row[axis] ?? 0) / 45) * height]), COLOURS[axis], 1.5);
}

// The carer's view: how things stand now.

import { alertBar, alertRow, isOpen } from "/static/alerts.js";
import { COLOURS, amount, cards, element, fillFacts, keepWatching, onChange, penFor, setText, stroke, whenShown } from "/static/cards.js";
import { joystick } from "/static/joystick.js";
import { drawPlan } from "/static/plan.js";

export const title = "Now";

const STALE_S = 4;
const LEVELS = ["OK", "Warning", "Error", "Stopped"];
// The server listens only while somebody looks, so at first a silence means nothing.
const FIRST_WORD_S = 2;
const NO_NEWS = { sentence: "Checking…", tone: "warn", further: [] };
const NO_CONTACT = {
  sentence: "This page has lost contact with the home, so it cannot show alerts: check the network and the computer.",
  tone: "bad",
  further: [],
};

export function mount(section, send) {
  keepWatching(section, send);
  const part = cards(section, `
    <article class="wide status"><p class="sentence" role="status">Checking…</p><ul class="further"></ul>
      <button class="enable-sound" hidden>Let alerts sound on this device</button></article>
    <article class="wide closed" aria-label="Recent alerts and notices" hidden></article>
    <article><h2>Sensors</h2><dl class="devices"></dl>
      <details><summary>Technical details</summary><ul class="health"></ul></details></article>
    <article class="double"><h2>Home</h2><canvas class="plan tall" aria-label="The robot and the person"></canvas></article>
    <article><h2>Drive</h2>
      <div class="controls">
        <div class="joystick" tabindex="0" role="application" aria-label="Drive the robot: hold an arrow key"><div></div></div>
        <button class="release" hidden>Release the stop</button>
      </div>
      <dl class="facts"></dl></article>
    <article class="camera" hidden><h2>Camera <span class="frozen bad"></span></h2><img alt="The camera's picture"></article>
    <article><h2>Last gestures</h2><canvas class="signal low" aria-label="How the hand is moving"></canvas><dl class="gestures"></dl></article>
    <article><h2>Teach gestures</h2>
      <p><input class="label" list="commands" maxlength="40" placeholder="come" aria-label="The gesture's name">
        <datalist id="commands"><option>come</option><option>away</option><option>fetch</option><option>sit</option><option>stand</option><option>cancel</option><option>none</option></datalist></p>
      <p class="row"><button data-action="record">Record</button><button data-action="stop">Stop</button>
        <button data-action="discard">Discard</button></p>
      <p class="row"><button data-action="learn">Learn</button><button data-action="add">Add to the model</button></p>
      <p class="lesson" role="status"></p>
      <p class="faint">Learning makes a new model of what you have recorded. Adding keeps the gestures in use, and gives them more examples or a new gesture.
        A gesture named “cancel” lets the person call off the alert after a fall.</p></article>`);
  let clock = 0;
  joystick(part("joystick"), (drive) => send({ drive, clock }));
  // Always in the same place, in every view; and pressing it again never releases it.
  const stop = element("button", { className: "stop", ariaLive: "polite", onclick: () => send({ e_stop: true }) }, "Emergency stop");
  document.querySelector("header").append(stop);
  // The stop and the alerts can be pressed from any view, so a refusal shows on any view too.
  const refusal = element("p", { className: "refusal bad", role: "status" });
  document.querySelector("header").after(refusal);
  part("release").onclick = () => {
    send({ e_stop: false });
    part("joystick").focus({ preventScroll: true });
  };
  for (const button of section.querySelectorAll("[data-action]"))
    button.onclick = () => send({ teach: button.dataset.action, label: part("label").value });

  const showOpenAlerts = alertBar((acknowledge) => send({ acknowledge }), part("enable-sound"));
  const showClosedAlerts = onChange((alerts) => {
    part("closed").replaceChildren(...alerts.map((alert) => alertRow(alert)));
    part("closed").hidden = !alerts.length;
  });
  const showSentence = onChange(({ sentence, tone, further }) => {
    setText(part("sentence"), sentence);
    part("status").dataset.tone = tone;
    part("further").replaceChildren(...further.map((text) => element("li", {}, text)));
  });
  // The other views say so too, where the lack of an alert would be taken for good news.
  for (const name of ["disconnected", "hashchange"]) addEventListener(name, () => setTimeout(() => {
    if (!document.body.classList.contains("disconnected")) return;
    setText(refusal, section.hidden ? NO_CONTACT.sentence : "");
  }));
  addEventListener("disconnected", () => showSentence(NO_CONTACT));
  const showDevices = onChange((devices) => part("devices").replaceChildren(...devices.flatMap(({ name, state, tone }) =>
    [element("dt", {}, name), element("dd", { className: tone }, state)])));
  const showNodes = onChange((nodes) => part("health").replaceChildren(...[...nodes].sort((a, b) => b[1] - a[1]).map(([name, level, text]) =>
    element("li", { className: ["faint", "warn"][level] ?? "bad" }, `${name} (${LEVELS[level] ?? level}): ${text}`))));

  const draw = whenShown(section, ({ heard = {}, alerts = [], gestures = [], signal = [], status, plan, picture, listened_s }) => {
    const fresh = (name, seconds = STALE_S) => (heard[name]?.[1] < seconds ? heard[name][0] : undefined);
    part("release").hidden = fresh("stopped") !== true;
    drawPlan(part("plan"), plan, fresh("robot"), fresh("person", 30), alerts.some((each) => each.kind === "fall" && isOpen(each)));
    drawSignal(part("signal"), signal);
    const ifSilent = (text) => (listened_s?.view > FIRST_WORD_S ? text : "…");
    const doing = fresh("stopped") ? "held by the emergency stop" : fresh("robot") ? (heard.doing?.[0] ?? "idle") : ifSilent("not answering");
    fillFacts(part("facts"), [
      [status?.emulated ? "Emulated robot" : "Robot", doing],
      ...vital("Temperature", heard.temperature, (value) => amount(value, "°C", 1)),
      ...vital("Blood pressure", heard.pressure, ([high, low]) => `${amount(high, "")}/${amount(low, "mmHg")}`),
    ]);
    fillFacts(part("gestures"), gestures.map(([label, confidence]) => [label, `${amount(confidence, "%", 0, 100)} sure`]));
    setText(part("lesson"), fresh("lesson") ?? ifSilent("Gestures cannot be taught now: that part of kinaware does not answer."));
    showClosedAlerts(alerts.filter((alert) => !isOpen(alert)).reverse());
    showDevices(status?.devices ?? []);
    showNodes(status?.nodes ?? []);
    part("camera").hidden = !picture;
    setText(part("frozen"), fresh("camera") ? "" : "(this picture is old)");
    if (picture && part("camera img").src !== picture) part("camera img").src = picture;
  });
  return (state) => {
    const { heard = {}, alerts = [], status } = state;
    clock = state.clock;
    const [stopped, ageS] = heard.stopped ?? [false, Infinity];
    const [isEngaged, isSilent] = [stopped && ageS <= STALE_S, ageS > STALE_S && state.listened_s?.page > FIRST_WORD_S];
    setText(stop, isSilent ? "No robot answers" : isEngaged ? "Stopped" : "Emergency stop");
    stop.classList.toggle("engaged", isEngaged);
    setText(refusal, heard.refusal?.[1] < 6 ? heard.refusal[0] : "");
    showOpenAlerts(alerts, state.now);
    const { sentence, tone, further } = document.body.classList.contains("disconnected") ? NO_CONTACT : (status ?? NO_NEWS);
    showSentence({ sentence, tone, further });
    const count = alerts.filter(isOpen).length;
    setText(document.querySelector("title"), count ? `(${count}) Alert: kinaware` : "kinaware");
    document.querySelector('nav a[href="#companion"]').classList.toggle("alarm", count > 0);
    draw(state);
  };
}

function vital(name, heard, text) {
  return heard ? [[name, text(heard[0]) + ago(heard[1])]] : [];
}

function ago(seconds) {
  const [unit, size] = [["days", 86400], ["hours", 3600], ["min", 60]].find(([, each]) => seconds >= 2 * each) ?? [];
  return unit ? `, ${Math.round(seconds / size)} ${unit} ago` : "";
}

function drawSignal(canvas, rows) {
  const { pen, width, height } = penFor(canvas);
  for (const axis of [0, 1, 2])
    stroke(pen, rows.map((row, n) => [(n / 149) * width, height / 2 - ((row[axis] ?? 0) / 45) * height]), COLOURS[axis], 1.5);
}

// Open alerts, in a bar above every view, and their sound.

import { element, onChange, setText } from "/static/cards.js";

export const isOpen = (alert) => ["waiting", "raised"].includes(alert.state);

const SILENCE_MS = 120_000;
// Three beeps and a pause, over and over.
const SOUND = { hz: 880, beepS: 0.18, everyS: 0.3, beeps: 3, roundS: 2.5, volume: 0.5 };
const ENDINGS = { acknowledged: "Acknowledged", cancelled: "Cancelled", notice: "Notice" };

// A looping buffer needs no timer, which a browser would slow down in a hidden tab.
class Siren {
  constructor() {
    this.context = new AudioContext();
    // Browsers allow sound only once the page has been touched.
    for (const name of ["click", "keydown"]) addEventListener(name, () => this.context.resume());
  }

  get allowed() {
    return this.context.state === "running";
  }

  set sounding(wanted) {
    if (wanted === Boolean(this.source)) return;
    this.source?.stop();
    this.source = wanted ? new AudioBufferSourceNode(this.context, { buffer: this.round(), loop: true }) : null;
    this.source?.connect(this.context.destination);
    this.source?.start();
  }

  round() {
    const { sampleRate } = this.context;
    const buffer = new AudioBuffer({ length: Math.round(SOUND.roundS * sampleRate), sampleRate });
    buffer.copyToChannel(new Float32Array(buffer.length).map((_, sample) => {
      const t = sample / sampleRate;
      const along = (t % SOUND.everyS) / SOUND.beepS;
      if (along > 1 || t > SOUND.beeps * SOUND.everyS) return 0;
      return SOUND.volume * Math.sin(Math.PI * along) * Math.sin(2 * Math.PI * SOUND.hz * t);
    }), 0);
    return buffer;
  }
}

// `enable` is a button of the view's own, which is shown for as long as sound is not allowed.
// Gives a function that takes the alerts and the server's time.
export function alertBar(acknowledge, enable) {
  const rows = element("div", { role: "alert" });
  const sound = element("button", { className: "sound" });
  const bar = element("aside", { className: "alerts", ariaLabel: "Open alerts" }, rows, sound);
  document.querySelector("main").before(bar);
  const siren = new Siren();
  let [open, silenced, timer] = [[], [], null];
  const keyOf = (alert) => `${alert.id} ${alert.state}`;
  const wantsSound = () => open.some((alert) => !silenced.includes(keyOf(alert)));

  function update() {
    siren.sounding = wantsSound();
    enable.hidden = siren.allowed || open.length > 0;
    sound.hidden = !open.length;
    setText(sound, !siren.allowed ? "Turn the sound on" : wantsSound() ? "Silence for 2 minutes" : "Sound again");
  }

  // A silence is for the alerts as they are: a new one sounds, and so does a countdown that runs out.
  function silence(keys) {
    silenced = keys;
    clearTimeout(timer);
    if (keys.length) timer = setTimeout(silence, SILENCE_MS, []);
    update();
  }

  sound.onclick = () => silence(siren.allowed && wantsSound() ? open.map(keyOf) : []);
  siren.context.onstatechange = update;
  const list = onChange((alerts) => {
    const hadFocus = rows.contains(document.activeElement);
    rows.replaceChildren(...alerts.map((alert) => alertRow(alert, acknowledge)));
    if (alerts.length) dispatchEvent(new Event("alerted"));
    // Not on the next button: a second press must not acknowledge an alert that nobody has read.
    if (hadFocus) document.querySelector("main").focus();
  });
  update();
  return (alerts, now) => {
    open = alerts.filter(isOpen).sort((a, b) => (b.kind === "fall") - (a.kind === "fall") || a.start - b.start);
    list(open);
    bar.classList.toggle("open", open.length > 0);
    for (const countdown of rows.querySelectorAll("[data-due]"))
      setText(countdown, ` Raised in ${Math.max(0, countdown.dataset.due - now).toFixed(0)} s unless cancelled.`);
    update();
  };
}

export function alertRow(alert, acknowledge) {
  const start = new Date(1000 * alert.start);
  const isToday = start.toDateString() === new Date().toDateString();
  const time = start.toLocaleString([], { weekday: isToday ? undefined : "short", hour: "2-digit", minute: "2-digit", hourCycle: "h23" });
  // A screen reader would read the whole alert again at each second of the countdown.
  const countdown = element("span", { ariaHidden: "true" });
  if (alert.state === "waiting") countdown.dataset.due = alert.due;
  const text = element("span", {}, `${time}: ${alert.text}${alert.delivered ? " The alarm service has been told." : ""}`, countdown);
  const end = isOpen(alert)
    ? element("button", { onclick: () => acknowledge(alert.id) }, "Acknowledge")
    : element("span", { className: "ending" }, ENDINGS[alert.state] ?? alert.state);
  const row = element("p", { className: "alert" }, text, end);
  if (isOpen(alert) || alert.state in ENDINGS) row.classList.add(alert.state);
  return row;
}

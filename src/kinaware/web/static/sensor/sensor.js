// The sensor page. It sends `devicemotion` as it comes; the server sees to units, signs and clocks.

import { COMMANDS, showStarterGestures } from "/static/sensor/gestures.js";
import { Link } from "/static/sensor/link.js";
import { shield } from "/static/sensor/shield.js";

const THIGH = "Put the phone in a snug front pocket, or strap it to the thigh.";
const FOOT = "Strap the phone tightly to the top of the shoe.";
const PLACES = {
  hand: ["Hand", "Press Start, and keep the phone in your hand."],
  waist: ["Waist", "Wear the phone on a belt, or in a snug pocket."],
  left: ["Left leg", THIGH],
  right: ["Right leg", THIGH],
  left_foot: ["Left foot", FOOT],
  right_foot: ["Right foot", FOOT],
};
const NO_MOTION_MS = 2000;
const HANDOVER_MS = 2500; // a page that was just closed or reloaded holds its place for a second
const BUZZ_MS = 80; // short, since the sensor feels it too

const part = (id) => document.getElementById(id);
const place = new URLSearchParams(location.search).get("place");
const isHand = place === "hand";
const raiseShield = shield(part("shield"), part("track"), part("knob"));
const link = new Link(hear);
let running = false;
let streaming = false; // the computer is publishing our samples
let startedMs = 0;
let movedMs = 0;
let gestureCount = null;
let wakeLock = null;
let speaker = null;

function say(text, good = false) {
  for (const line of [part("state"), part("shield-state")])
    if (line.textContent !== text) Object.assign(line, { textContent: text, className: good ? "good" : "" });
}

function showState() {
  if (!running) return;
  if (performance.now() - movedMs > NO_MOTION_MS) say("This browser gives no motion. Use a phone, and allow motion sensors in the site's settings.");
  else if (link.alive && streaming) say("Streaming", true);
  else if (performance.now() - startedMs < HANDOVER_MS) say("Joining");
  else if (link.alive) say("The link is too slow. Move nearer to the Wi-Fi.");
  else say("Looking for the computer. Check the Wi-Fi; this page rejoins by itself.");
}

async function start() {
  if (!isSecureContext) return say("Browsers give motion only to a secure page. Open this address with https://.");
  if (!window.DeviceMotionEvent) return say("This browser has no motion sensors.");
  if (isHand && !navigator.vibrate) speaker ??= new AudioContext(); // only a press may turn sound on
  // An iPhone asks its user, and only during a press.
  const permission = await DeviceMotionEvent.requestPermission?.().catch(() => "denied");
  if (permission === "denied") return say("Motion was not allowed. Press Start again; if nothing asks you, close the browser and open this link anew.");
  startedMs = movedMs = performance.now();
  [streaming, gestureCount] = [false, null];
  link.reset();
  setRunning(true);
  showState();
  keepAwake();
}

function stop(why) {
  setRunning(false);
  link.close();
  wakeLock?.release();
  say(why);
}

function setRunning(value) {
  running = value;
  if (running) addEventListener("devicemotion", onMotion);
  else removeEventListener("devicemotion", onMotion);
  part("start").hidden = part("advice").hidden = running;
  part("running").hidden = !running;
  part("teach").hidden = !(running && isHand);
  part("lesson").hidden = true;
  raiseShield(running && !isHand);
  history.replaceState({ running }, "");
}

// The browser takes the lock away whenever the page is hidden.
async function keepAwake() {
  if (!running || document.hidden) return;
  wakeLock = await navigator.wakeLock?.request("screen").catch(() => null);
  for (const warning of document.querySelectorAll(".awake")) warning.hidden = Boolean(wakeLock);
}

function onMotion({ timeStamp, accelerationIncludingGravity: a, rotationRate: turn }) {
  if (a?.x == null) return; // a computer without sensors sends one empty event
  movedMs = performance.now();
  const row = [timeStamp, a.x, a.y, a.z, turn?.alpha, turn?.beta, turn?.gamma];
  link.add(row.map((value) => (value == null ? null : Number(value.toFixed(3)))));
}

function hear(answer) {
  if (!running) return;
  streaming = Boolean(answer.streaming);
  // A second phone gives up. If it waited on, it would take over whenever the first lost its Wi-Fi.
  if (answer.taken && performance.now() - startedMs < HANDOVER_MS) return;
  if (answer.refused) return stop(`Stopped: ${answer.refused}.`);
  if (answer.gesture) showHand(answer);
}

function showHand({ gesture: [count, label], lesson, starter }) {
  if (gestureCount !== null && count > gestureCount) announce(label);
  gestureCount = count;
  if (part("progress").textContent !== lesson) part("progress").textContent = lesson;
  if (part("starter").hidden === starter) part("starter").hidden = !starter;
}

function announce(text) {
  part("gesture").textContent = text;
  part("gesture").animate({ background: ["#8ee6b0", "#182c31"] }, 900);
  navigator.vibrate?.(BUZZ_MS);
  if (!speaker) return;
  const tone = new OscillatorNode(speaker, { frequency: 880 }); // an iPhone's browser cannot buzz
  tone.connect(speaker.destination);
  tone.start();
  tone.stop(speaker.currentTime + BUZZ_MS / 1000);
}

[document.querySelector("h1").textContent, part("advice").textContent] = PLACES[place];
part("gesture").textContent = isHand ? "No gesture yet" : "No call yet";
showStarterGestures(part("starter"));
part("start").onclick = start;
part("stop").onclick = () => stop("Stopped.");
part("lock").onclick = () => raiseShield(true);
part("call").onclick = () => announce(link.press("call") ? "Called" : "No link, so no call");
part("teach").onclick = () => {
  [part("teach").hidden, part("lesson").hidden] = [true, false];
  part("lesson").scrollIntoView();
};
for (const textContent of COMMANDS)
  part("commands").append(Object.assign(document.createElement("button"), { textContent, onclick: () => link.press("record", textContent) }));
for (const button of document.querySelectorAll("[data-action]")) button.onclick = () => link.press(button.dataset.action);
document.addEventListener("visibilitychange", keepAwake);
setInterval(showState, 250);
// A phone that is short of memory unloads the page, and loads it again when it is looked at.
if (document.wasDiscarded && history.state?.running) start();

// The park in first person, moved by the camera node.

import { THREE } from "/three.js";
import { Plot } from "/static/plot.js";
import { buildPark } from "/static/views/park.js";

export const title = "Park";

const QUIET_MS = 500;
const RUNNING_M_S = 2;
const DOING = {
  forward: "walking",
  backward: "walking backward",
  sideways: "stepping sideways",
  in_place: "walking in place",
  still: "standing",
  other: "moving, not walking",
  unknown: "no legs",
};

export function mount(section, send) {
  section.innerHTML = `
    <canvas class="scene" aria-label="A park, seen while walking"></canvas>
    <div class="actions"><button class="enter" hidden>Enter VR</button><button class="calibrate">Calibrate</button><button class="recentre">Recentre</button></div>
    <div class="panel">
      <div class="figures"><strong class="speed">0.00</strong> m/s <span class="doing"></span></div>
      <div class="figures"><span class="distance"></span></div>
      <canvas class="plot" aria-label="Speed over the last 20 seconds"></canvas>
      <div class="calibration" hidden>
        <p class="advice" role="status"></p>
        <p class="length"><label>Length of the walk: <input type="number" min="5" max="1000" step="any" value="20"> m</label></p>
      </div>
    </div>`;
  const part = (name) => section.querySelector(`.${name}`);
  const plot = new Plot(part("plot"), { seconds: 20, unit: "m/s", least: 2 });
  let state = { speed_m_s: 0, position_m: [0, 0, 1.6], yaw_rad: 0, activity: "unknown", calibration: "" };
  let heardAt = -Infinity;
  part("recentre").onclick = () => send({ recentre: true });
  const showCalibration = mountCalibration(part, send);

  setInterval(() => {
    const quiet = performance.now() - heardAt > QUIET_MS;
    const speed = quiet ? 0 : state.speed_m_s;
    part("speed").textContent = speed.toFixed(2);
    part("doing").textContent = quiet ? "no camera" : doing(state);
    part("distance").textContent = `${Math.hypot(...state.position_m.slice(0, 2)).toFixed(1)} m from start`;
    showCalibration(state);
    plot.add(Math.abs(speed));
    if (!section.hidden) plot.draw();
  }, 50);

  try {
    showPark(section, part, () => state, send);
  } catch (error) {
    console.warn(error);
    part("scene").outerHTML = `<p class="notice">This browser has no WebGL, so the park cannot be shown.</p>`;
  }
  return (fresh) => {
    state = { ...state, ...fresh };
    if (fresh.position_m) heardAt = performance.now();
  };
}

function doing({ activity, speed_m_s: speed }) {
  // Another program may move the camera, with no speed node to say what the legs do.
  if (activity === "unknown" && speed) activity = speed > 0 ? "forward" : "backward";
  return activity === "forward" && speed > RUNNING_M_S ? "running" : (DOING[activity] ?? activity);
}

// One button starts the calibration walk, and cancels it. The speed node does the rest.
function mountCalibration(part, send) {
  const length = part("length").querySelector("input");
  let underWay = false;
  const start = () => length.reportValidity() && length.value && send({ calibrate_m: length.valueAsNumber });
  part("calibrate").onclick = () => {
    part("calibration").hidden = false;
    if (underWay) send({ calibrate_m: 0 });
    else start();
  };
  length.onchange = () => underWay && start();

  return ({ calibration, walked_m: walked, outcome }) => {
    underWay = calibration === "waiting" || calibration === "walking";
    const advice = {
      waiting: "Walk a measured length at your usual pace, and then stand for three seconds.",
      walking: `${walked?.toFixed(1)} m so far. Stand still at the end.`,
      done: `Calibrated: ${outcome}`,
      failed: `Not calibrated: ${outcome}.`,
    };
    part("advice").textContent = advice[calibration] ?? "No calibration walk is under way.";
    part("advice").classList.toggle("warn", calibration === "failed");
    part("length").hidden = calibration === "walking" || calibration === "done";
    part("calibrate").textContent = underWay ? "Cancel" : "Calibrate";
    if (underWay) part("calibration").hidden = false;
  };
}

function showPark(section, part, current, send) {
  const renderer = new THREE.WebGLRenderer({ canvas: part("scene"), antialias: true });
  const { scene, follow } = buildPark();
  const camera = new THREE.PerspectiveCamera(62, 1, 0.3, 3000);
  const body = new THREE.Group().add(camera);
  scene.add(body);
  renderer.xr.enabled = true;
  offerHeadset(renderer, part("enter"));

  let [lastTime, drawn] = [0, ""];
  new ResizeObserver(() => {
    if (renderer.xr.isPresenting || section.hidden) return;
    renderer.setPixelRatio(Math.min(devicePixelRatio, 2));
    renderer.setSize(section.clientWidth, section.clientHeight, false);
    camera.aspect = section.clientWidth / section.clientHeight;
    camera.updateProjectionMatrix();
    drawn = "";
  }).observe(section);

  renderer.setAnimationLoop((time) => {
    const { position_m: [x, y, z], yaw_rad: yaw, head_steers: headSteers } = current();
    const inHeadset = renderer.xr.isPresenting;
    // From ROS axes. Frames and messages do not keep step, so ease over 30 ms; never extrapolate.
    const target = new THREE.Vector3(-y, inHeadset ? 0 : z, -x);
    const gap = body.position.distanceTo(target);
    body.position.lerp(target, gap < 0.002 || gap > 1 ? 1 : 1 - Math.exp((lastTime - time) / 30));
    lastTime = time;
    body.rotation.y = yaw;
    if (inHeadset) {
      const headYaw = new THREE.Euler().setFromQuaternion(camera.quaternion, "YXZ").y;
      send({ headset_yaw_rad: headYaw });
      // When the head steers, the camera's yaw already holds the head's, which must not count twice.
      if (headSteers) body.rotation.y = holdAligned(yaw - headYaw);
    } else {
      camera.position.set(0, 0, 0);
      camera.rotation.set(0.06, 0, 0);
    }
    const view = `${body.position.toArray()} ${yaw}`;
    if (!inHeadset && (section.hidden || view === drawn)) return;
    drawn = inHeadset ? "" : view;
    follow(body.position.x, body.position.z);
    renderer.render(scene, camera);
  });
}

// The camera's yaw lags the head's by a round trip. Following that difference would make the world
// swim at each turn of the head, so only one that lasts (a recentre) is taken up.
let [aligned, differing] = [0, 0];
function holdAligned(offset) {
  const error = Math.abs(Math.atan2(Math.sin(offset - aligned), Math.cos(offset - aligned)));
  differing = error > 0.05 ? differing + 1 : 0;
  if (differing > 90) aligned = offset;
  return aligned;
}

async function offerHeadset(renderer, button) {
  if (!(await navigator.xr?.isSessionSupported("immersive-vr").catch(() => false))) return;
  button.hidden = false;
  button.onclick = async () => {
    const session = await navigator.xr.requestSession("immersive-vr", { requiredFeatures: ["local-floor"] });
    await renderer.xr.setSession(session);
  };
}

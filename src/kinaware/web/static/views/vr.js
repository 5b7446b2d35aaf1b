// The park in first person, moved by the camera node.

import { THREE } from "/three.js";
import { Plot } from "/static/plot.js";
import { buildPark } from "/static/views/park.js";

export const title = "Park";

const QUIET_MS = 500;

export function mount(section, send) {
  section.innerHTML = `
    <canvas class="scene" aria-label="A park, seen while walking"></canvas>
    <div class="actions"><button class="enter" hidden>Enter VR</button><button class="recentre">Recentre</button></div>
    <div class="panel">
      <div class="figures"><strong class="speed">0.00</strong> m/s <span class="doing"></span> · <span class="distance"></span></div>
      <canvas class="plot" aria-label="Speed over the last 20 seconds"></canvas>
    </div>`;
  const part = (name) => section.querySelector(`.${name}`);
  const plot = new Plot(part("plot"), { seconds: 20, unit: "m/s", least: 2 });
  let state = { speed_m_s: 0, position_m: [0, 0, 1.6], yaw_rad: 0 };
  let heardAt = -Infinity;
  part("recentre").onclick = () => send({ recentre: true });

  setInterval(() => {
    const quiet = performance.now() - heardAt > QUIET_MS;
    const speed = quiet ? 0 : state.speed_m_s;
    const gait = state.in_place ? "walking in place" : speed > 2 ? "running" : "walking";
    part("speed").textContent = speed.toFixed(2);
    part("doing").textContent = quiet ? "no camera" : speed ? gait : "standing";
    part("distance").textContent = `${Math.hypot(...state.position_m.slice(0, 2)).toFixed(1)} m from start`;
    plot.add(speed);
    if (!section.hidden) plot.draw();
  }, 50);

  try {
    showPark(section, part, () => state, send);
  } catch (error) {
    console.warn(error);
    part("scene").outerHTML = `<p class="notice">This browser has no WebGL, so the park cannot be shown.</p>`;
  }
  return (fresh) => ([state, heardAt] = [fresh, performance.now()]);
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

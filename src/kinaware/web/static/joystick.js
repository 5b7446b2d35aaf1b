// Hold to drive. It reports ten times a second while held, and zero as soon as it is not.

const KEYS = { ArrowUp: [1, 0], ArrowDown: [-1, 0], ArrowLeft: [0, 1], ArrowRight: [0, -1] };

export function joystick(pad, report) {
  const knob = pad.firstElementChild;
  let [push, timer] = [null, null];

  function hold(forward, turn) {
    const length = Math.max(1, Math.hypot(forward, turn));
    push = [forward / length, turn / length];
    knob.style.translate = `${-75 * push[1]}% ${-75 * push[0]}%`;
    if (timer === null) report(push);
    timer ??= setInterval(() => report(push), 100);
  }

  function release() {
    if (timer === null) return;
    clearInterval(timer);
    [push, timer, knob.style.translate] = [null, null, ""];
    report([0, 0]);
  }

  function follow({ clientX, clientY }) {
    const { left, top, width } = pad.getBoundingClientRect();
    hold(((top + width / 2 - clientY) / width) * 2.5, ((left + width / 2 - clientX) / width) * 2.5);
  }

  pad.onpointerdown = (event) => {
    if (event.button !== 0) return;
    pad.setPointerCapture(event.pointerId);
    follow(event);
  };
  pad.onpointermove = (event) => push && pad.hasPointerCapture(event.pointerId) && follow(event);
  pad.onkeydown = (event) => {
    if (!KEYS[event.key]) return;
    event.preventDefault();
    if (!event.repeat) hold(...KEYS[event.key]);
  };
  pad.onpointerup = pad.onpointercancel = pad.onlostpointercapture = pad.onkeyup = pad.onblur = release;
  pad.oncontextmenu = (event) => event.preventDefault();
  // After a lost connection, a finger that is still down must not start the robot again.
  for (const name of ["blur", "hashchange", "disconnected"]) addEventListener(name, release);
  document.addEventListener("visibilitychange", release);
}

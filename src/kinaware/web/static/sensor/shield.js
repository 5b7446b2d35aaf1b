// Covers the page, so that a pocket presses nothing. Only one finger, led along the track, lifts it.

const FAR_ENOUGH = 0.9; // of the track
const MOST_ASTRAY_PX = 60;

// Gives a function that raises or lowers the shield.
export function shield(cover, track, knob) {
  let held = null;
  const release = () => {
    held = null;
    knob.style.translate = "";
  };
  const raise = (raised) => {
    cover.hidden = !raised;
    document.querySelector("main").inert = raised;
    // The browser's own buttons must be out of a pocket's reach too. An iPhone cannot hide them.
    if (raised) document.documentElement.requestFullscreen?.({ navigationUI: "hide" }).catch(() => {});
    else if (document.fullscreenElement) document.exitFullscreen();
    release();
  };
  cover.onpointerdown = (event) => {
    release();
    if (event.isPrimary && event.target === knob) held = event;
  };
  cover.onpointermove = (event) => {
    if (event.pointerId !== held?.pointerId) return;
    if (Math.abs(event.clientY - held.clientY) > MOST_ASTRAY_PX) return release();
    knob.style.translate = `${share(event) * length()}px`;
  };
  cover.onpointerup = (event) => (event.pointerId === held?.pointerId && share(event) > FAR_ENOUGH ? raise(false) : release());
  cover.onpointercancel = release;
  cover.oncontextmenu = (event) => event.preventDefault();
  knob.onkeydown = (event) => event.key === "Enter" && raise(false);
  const length = () => track.clientWidth - knob.clientWidth;
  const share = (event) => Math.min(Math.max((event.clientX - held.clientX) / length(), 0), 1);
  return raise;
}

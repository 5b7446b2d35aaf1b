// The five gestures of the starter model, each with a phone that makes it, as its holder sees it.

const UPRIGHT = "rotate(0deg)";
const WAG = ["rotate(-28deg)", "rotate(28deg)"];
// For each command: the words, the seconds that the movement takes, and the poses on its way.
const GESTURES = {
  come: ["Tip the top towards you, and back", 0.8, ["rotateX(-65deg)"]],
  away: ["Tip the top away, and back", 0.8, ["rotateX(65deg)"]],
  sit: ["Tip it to the left, and back", 0.8, ["rotate(-65deg)"]],
  stand: ["Tip it to the right, and back", 0.8, ["rotate(65deg)"]],
  fetch: ["Wag it left and right", 2, [...WAG, ...WAG, ...WAG, ...WAG]],
};
const REPEAT_S = 3;

export const COMMANDS = Object.keys(GESTURES);

function make(tag, className, ...children) {
  const made = Object.assign(document.createElement(tag), { className });
  made.append(...children);
  return made;
}

function figure([command, [words, seconds, poses]]) {
  const handset = make("div", "handset");
  const path = [UPRIGHT, ...poses, UPRIGHT];
  const frames = path.map((transform, n) => ({ transform, easing: "ease-in-out", offset: (n / (path.length - 1)) * (seconds / REPEAT_S) }));
  // Faint copies show where it turns back, so that a glance is enough.
  const ghosts = [...new Set(poses)].map((transform) => {
    const ghost = make("div", "handset ghost");
    ghost.style.transform = transform;
    return ghost;
  });
  if (!matchMedia("(prefers-reduced-motion: reduce)").matches) handset.animate([...frames, { transform: UPRIGHT }], { duration: 1000 * REPEAT_S, iterations: Infinity });
  return make("figure", "", make("div", "stage", ...ghosts, handset), make("figcaption", "", make("strong", "", command), words));
}

export function showStarterGestures(box) {
  box.replaceChildren(
    make("h2", "", "Gestures to try"),
    make("p", "starter-note", "Hold the phone upright, with its screen towards you. Move briskly, from the wrist."),
    make("div", "starter-gestures", ...Object.entries(GESTURES).map(figure)),
    make("p", "starter-note", "Only three people taught these, so they may not fit your hand. Gestures that you teach are recognised better."),
  );
}

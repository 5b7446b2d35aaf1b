// A QR code for each place on the body that takes a phone.

import { cards, element } from "/static/cards.js";
import { showStarterGestures } from "/static/sensor/gestures.js";

export const title = "Add a phone";

export function mount(section) {
  for (const name of ["codes", "gestures"])
    document.head.append(element("link", { rel: "stylesheet", href: `/static/sensor/${name}.css` }));
  const part = cards(section, `
    <article><h2>Scan a code with the phone's camera, and press Start</h2><p class="scan-notice faint"></p><div class="codes"></div></article>
    <article class="starter" hidden></article>`);
  showStarterGestures(part("starter"));
  const states = new Map();
  let shown;
  return ({ codes = [], notice = "", starter, phones = {} }) => {
    if (shown !== (shown = codes)) part("codes").replaceChildren(...codes.map(([place, name, href, src]) => {
      states.set(place, element("p"));
      const link = element("a", { href, target: "_blank", rel: "noreferrer" }, href);
      const heading = element("strong", {}, name[0].toUpperCase() + name.slice(1));
      return element("figure", {}, heading, element("img", { src, alt: `QR code for the ${name}`, hidden: !src }), link, states.get(place));
    }));
    part("scan-notice").textContent = notice;
    part("starter").hidden = !starter;
    for (const [place, line] of states) {
      const [streams, textContent] = phones[place] ?? [false, ""];
      Object.assign(line, { textContent, className: streams ? "streaming" : "warn" });
    }
  };
}

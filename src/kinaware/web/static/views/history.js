// Days and weeks from the stores, what is kept of them, and their export and erasing.

import { amount, cards, element, onChange, setText, whileInSight } from "/static/cards.js";

export const title = "History";

const ROWS = { days: 7, weeks: 12 };
const REFRESH_MS = 30_000;
const KEEPING = {
  kept: (where) => `kept until you erase them, in ${where}`,
  empty: (where) => `nothing has been stored in ${where} on this computer`,
  memory: () => "not kept",
  failed: (cause) => `cannot be read: ${cause}`,
};

const dayName = (iso, weekday) => new Date(`${iso}T12:00`).toLocaleDateString([], { weekday, day: "numeric", month: "short" });
const counted = (count, noun) => `${count || "no"} ${noun}${count === 1 ? "" : "s"}`;

export function mount(section, send) {
  const part = cards(section, `
    <article class="wide">
      <div class="row toolbar">
        <span class="row" role="group" aria-label="Show by"><button data-by="days">Days</button><button data-by="weeks">Weeks</button></span>
        <span class="row"><button class="earlier">Earlier</button><button class="later">Later</button></span>
        <label class="whose" hidden>Walks of <select class="person"></select></label>
      </div>
      <p class="sentence period" role="status">Reading the history…</p><p class="unkept warn" hidden></p></article>
    <article class="wide past"><h2>Falls and alerts</h2><ul class="events"></ul></article>
    <article class="past"><h2>Walking</h2><table class="walks" aria-label="Walking"></table></article>
    <article class="past"><h2>Chair rises and falls</h2><table class="rises" aria-label="Chair rises and falls"></table></article>
    <article class="past"><h2>Vital signs</h2><table class="vitals" aria-label="Vital signs"></table></article>
    <article class="wide"><h2>What is kept</h2><ul class="kept"></ul>
      <p class="faint">Nothing is erased by itself. Sound and camera pictures are not part of the history.
        Taught gestures, the map of roads, logs and any recordings are kept apart, and are not erased here.</p>
      <p class="row"><button class="export">Export as CSV</button><button class="erase">Erase…</button></p>
      <p class="outcome" role="status"></p></article>
    <dialog class="confirm" aria-labelledby="erase-title"><form method="dialog">
      <h2 id="erase-title">Erase the history?</h2>
      <p>This erases alerts, everyone's walks, all movements on the floor, and vital signs. It cannot be undone. Alerts that are still open stay.</p>
      <p>A change in walking is noticed by comparing with earlier walks, so that starts anew too.</p>
      <p><label>Erase <select class="keep"><option value="365">what is over a year old</option>
        <option value="30">what is over 30 days old</option><option value="0">everything</option></select></label></p>
      <p class="row"><button value="" autofocus>Keep it</button><button class="danger" value="erase">Erase for good</button></p>
    </form></dialog>`);
  let [history, by, page] = [null, "days", 0];
  // The export or erasing that this browser is waiting for.
  let job = null;

  whileInSight(section, REFRESH_MS, () => send({ action: "look" }));

  function turnTo(newBy, newPage) {
    if (!history || newPage < 0 || newPage * ROWS[newBy] >= history[newBy].length) return;
    [by, page] = [newBy, newPage];
    draw();
  }
  for (const button of section.querySelectorAll("[data-by]")) button.onclick = () => turnTo(button.dataset.by, 0);
  part("earlier").onclick = () => turnTo(by, page + 1);
  part("later").onclick = () => turnTo(by, page - 1);
  part("person").onchange = draw;

  function begin(action, text, details) {
    if (document.body.classList.contains("disconnected")) return finish("There is no contact with the home, so nothing was done.");
    job = { action, ticket: Math.random().toString(36).slice(2), pieces: [], offset: null };
    setText(part("outcome"), text);
    send({ action, ticket: job.ticket, ...details });
  }
  function finish(text) {
    job = null;
    setText(part("outcome"), text);
  }
  part("export").onclick = () => begin("export", "Exporting…");
  part("erase").onclick = () => {
    part("confirm").returnValue = "";
    part("confirm").showModal();
  };
  part("confirm").onclose = () => {
    if (part("confirm").returnValue === "erase") begin("erase", "Erasing…", { keep_days: Number(part("keep").value), confirmed: true });
  };
  // The question must not stand between the carer and a new alert.
  addEventListener("alerted", () => part("confirm").close(""));
  addEventListener("hashchange", () => part("confirm").close(""));
  addEventListener("disconnected", () => job && finish("Contact was lost before that had finished. Try again."));

  function follow({ done, piece }) {
    const ask = (offset) => send({ action: "piece", ticket: job.ticket, offset: (job.offset = offset) });
    if (done?.ticket !== job.ticket && job.offset === null) return;
    job.failures ??= done.failures.join("; ");
    if (job.action === "erase") return finish(job.failures ? `Not all could be erased. ${job.failures}` : "It has been erased.");
    if (job.offset === null) return ask(0);
    if (piece?.ticket !== job.ticket || piece.offset !== job.offset) return;
    if (piece.text === null) return finish("Another request interrupted the export. Try again.");
    job.pieces.push(piece.text);
    if (piece.text) return ask(piece.next);
    download(job.pieces, `kinaware-history-${history?.days[0].first ?? "all"}.csv`);
    finish(job.failures ? `The export lacks some of the history. ${job.failures}` : "The history has been exported.");
  }

  const showPeople = onChange((people) => {
    part("person").replaceChildren(...people.map((value) => element("option", { value }, value || "the person")));
    part("whose").hidden = people.length < 2;
  });

  function draw() {
    showPeople(history.people);
    page = Math.min(page, Math.ceil(history[by].length / ROWS[by]) - 1);
    const rows = history[by].slice(page * ROWS[by], (page + 1) * ROWS[by]);
    const [first, last] = [rows.at(-1).first, rows[0].last];
    const walks = (row) => new Map(Object.entries(row.walks)).get(part("person").value);
    const total = (count) => rows.reduce((sum, row) => sum + (count(row) ?? 0), 0);
    for (const button of section.querySelectorAll("[data-by]")) button.ariaPressed = button.dataset.by === by;
    // Not `disabled`, which would take the keyboard's focus away.
    part("earlier").ariaDisabled = (page + 1) * ROWS[by] >= history[by].length;
    part("later").ariaDisabled = page === 0;

    const unkept = history.kept.filter(({ state }) => ["memory", "failed"].includes(state));
    const keepsNothing = history.kept.every(({ state }) => state === "memory");
    // What is not kept must not read as if it had not happened.
    const known = (store, ...texts) => (unkept.some((each) => each.store === store) ? [] : texts);
    const totals = [
      ...known("alerts", counted(total((row) => row.falls), "fall"), counted(total((row) => row.other_alerts), "other alert")),
      ...known("walks", counted(total((row) => walks(row)?.count), "walk")),
      ...known("movements", counted(total((row) => row.rises), "chair rise")),
    ];
    setText(part("period"), keepsNothing
      ? "Nothing is kept, so there is no history: this is a simulation, or the stores are set to memory."
      : `${dayName(first)} to ${dayName(last)}: ${totals.join(", ") || "see below"}.`);
    part("unkept").hidden = keepsNothing || !unkept.length;
    setText(part("unkept"), `Missing here: ${unkept.map(({ name }) => name.toLowerCase()).join("; ")}. See what is kept, below.`);
    for (const each of section.querySelectorAll(".past, .toolbar, .export, .erase")) each.hidden = keepsNothing;
    part("kept").replaceChildren(...history.kept.map(({ name, state, where }) => element("li", {}, `${name}: ${KEEPING[state](where)}.`)));

    const events = history.alerts.filter(({ day }) => first <= day && day <= last).map(({ day, time, text, ending, tone }) =>
      element("li", { className: tone }, element("span", { className: "when" }, `${dayName(day, "short")}, ${time}`), " ",
        element("span", {}, `${text} `, element("span", { className: "ending" }, ending))));
    part("events").replaceChildren(...(events.length ? events : [element("li", { className: "quiet" }, known("alerts", "None are recorded.")[0] ?? "They are not known.")]));
    fillTable(part("walks"), rows, by, [
      ["Walks", (row) => amount(walks(row)?.count, "")],
      ["Speed", (row) => amount(walks(row)?.speed_m_s, "m/s", 2), (row) => walks(row)?.speed_m_s],
    ]);
    fillTable(part("rises"), rows, by, [
      ["Falls", (row) => amount(row.falls || null, "")],
      ["Rises", (row) => amount(row.rises || null, ""), (row) => row.rises],
    ]);
    fillTable(part("vitals"), rows, by, [
      ["Temperature (°C)", (row) => range(row.temperature_c)],
      ["Pressure (mmHg)", (row) => (row.systolic_mmhg ? `${amount(row.systolic_mmhg.mean, "")}/${amount(row.diastolic_mmhg?.mean, "")}` : "–")],
    ]);
  }

  const showHistory = onChange((news) => {
    history = news;
    draw();
  });
  return (state) => {
    if (state.history) showHistory(state.history);
    if (job) follow(state);
  };
}

// A column is its heading, its text, and perhaps the value that a bar beside the text shows.
function fillTable(table, rows, by, columns) {
  const headings = [by === "days" ? "Day" : "Week from", ...columns.map(([heading]) => heading)];
  const cell = (row, [, text, size]) => {
    if (!size) return element("td", {}, text(row));
    const bar = element("span", { className: "bar" });
    bar.style.width = `${(100 * (size(row) ?? 0)) / (Math.max(...rows.map((each) => size(each) ?? 0)) || 1)}%`;
    return element("td", { className: "barred" }, element("div", {}, element("span", {}, text(row)), element("span", {}, bar)));
  };
  table.replaceChildren(
    element("thead", {}, element("tr", {}, ...headings.map((text) => element("th", { scope: "col" }, text)))),
    element("tbody", {}, ...rows.map((row) => element("tr", {},
      element("th", { scope: "row" }, dayName(row.first, by === "days" ? "short" : undefined)),
      ...columns.map((column) => cell(row, column))))));
}

function range(spread) {
  const [low, high] = [amount(spread?.low, "", 1), amount(spread?.high, "", 1)];
  return low === high ? low : `${low} to ${high}`;
}

function download(pieces, name) {
  // Without the byte order mark, spreadsheets misread names that are not ASCII.
  const href = URL.createObjectURL(new Blob(["\ufeff", ...pieces], { type: "text/csv" }));
  element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

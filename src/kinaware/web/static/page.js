// The frame of the page. A view is /static/views/<name>.js, which exports a `title` and
// `mount(section, send, notice)`. That returns a function which is given each new state.
// The server sends a `notice` for a view whose library is not installed.

const link = document.querySelector("#link");
const views = new Map();
const MOST_SILENT_S = 3;
let [socket, silentS] = [null, 0];

function choose() {
  const wanted = views.has(location.hash.slice(1)) ? location.hash.slice(1) : [...views.keys()][0];
  for (const [name, view] of views) {
    view.section.hidden = name !== wanted;
    view.tab.ariaCurrent = name === wanted ? "page" : null;
  }
}

// A view that cannot be loaded says so in its own tab, and costs the others nothing.
async function load(name, notice) {
  try {
    return await import(`/static/views/${name}.js`);
  } catch (error) {
    const textContent = notice ?? `This view could not be loaded: ${error.message}`;
    const mount = (section) => {
      section.append(Object.assign(document.createElement("p"), { className: "notice", textContent }));
      return () => {};
    };
    return { title: name, mount };
  }
}

async function add(name, notice) {
  const section = document.querySelector("main").appendChild(document.createElement("section"));
  const tab = document.querySelector("nav").appendChild(document.createElement("a"));
  const view = { section, tab };
  views.set(name, view);
  const { title, mount } = await load(name, notice);
  Object.assign(tab, { href: `#${name}`, textContent: title });
  section.ariaLabel = title;
  view.update = mount(section, (data) => {
    if (socket.readyState === WebSocket.OPEN) socket.send(JSON.stringify({ view: name, data }));
  }, notice);
  choose();
  if (view.state) view.update(view.state);
}

function connect() {
  silentS = 0;
  socket = new WebSocket(`${location.origin.replace("http", "ws")}/socket${location.search}`);
  socket.onmessage = ({ data }) => {
    const message = JSON.parse(data);
    silentS = 0;
    if (message.views) {
      Object.assign(link, { textContent: "live", className: "badge good" });
      document.body.classList.remove("disconnected");
      document.querySelector("#simulated").hidden = !message.simulated;
      for (const view of views.values()) view.state = undefined; // the server sends all anew
      message.views.filter((name) => !views.has(name)).forEach((name) => add(name, message.notices?.[name]));
      dispatchEvent(new Event("connected"));
    }
    for (const [name, state] of Object.entries(message.states ?? {})) {
      const view = views.get(name);
      view.state = { ...view.state, ...state };
      view.update?.(view.state); // its module may still be loading
    }
  };
  socket.onclose = disconnect;
}

function disconnect() {
  socket.onmessage = socket.onclose = null;
  dispatchEvent(new Event("disconnected"));
  socket.close();
  Object.assign(link, { textContent: "disconnected", className: "badge" });
  document.body.classList.add("disconnected");
  setTimeout(connect, 1000);
}

// A link that dies closes nothing. Ticks are counted, so that a busy browser is not taken for one.
setInterval(() => socket.onclose && (silentS += 0.5) > MOST_SILENT_S && disconnect(), 500);

addEventListener("hashchange", choose);
connect();

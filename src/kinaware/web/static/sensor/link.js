// The way to the computer. It uses a WebSocket, and POST while none opens: an iPhone refuses a
// WebSocket to a server whose certificate it has only been warned about.

const ADDRESS = `/sensor/stream${location.search}`;
const SILENT_MS = 2000; // a link that dies closes nothing
const RETRY_SOCKET_MS = 3000;
const RETRY_POST_MS = 500;
const MOST_ROWS = 40; // they fit the server's limit of 4096 bytes
// An iPad calls itself a Mac, but no Mac has a touch screen.
const APPLE = /iPhone|iPad|iPod/.test(navigator.userAgent) || (/Macintosh/.test(navigator.userAgent) && navigator.maxTouchPoints > 1);

export class Link {
  session = Math.random().toString(36).slice(2);
  rows = [];
  buttons = [];
  echo = null;
  battery = null;
  socket = null;
  posting = false;
  answeredMs = -Infinity;
  connectedMs = -Infinity;
  failedMs = -Infinity;

  constructor(onAnswer) {
    this.onAnswer = onAnswer;
    navigator.getBattery?.().then((battery) => (this.battery = battery), () => {});
  }

  get alive() {
    return performance.now() - this.answeredMs < SILENT_MS;
  }

  add(row) {
    this.rows = [...this.rows, row].slice(-MOST_ROWS);
    this.flush();
  }

  // Gives false if the link is down. A press is never kept for later, when it would be a surprise.
  press(action, label = "") {
    if (!this.alive) return false;
    this.buttons.push({ action, label });
    this.flush();
    return true;
  }

  close() {
    if (this.socket) this.socket.onmessage = null;
    this.socket?.close();
    this.socket = null;
  }

  // For a new start, which owes nothing to the last.
  reset() {
    this.close();
    [this.rows, this.buttons] = [[], []];
    this.answeredMs = this.connectedMs = this.failedMs = -Infinity;
  }

  flush() {
    const now = performance.now();
    const works = this.socket?.readyState === WebSocket.OPEN && (this.alive || now - this.connectedMs < SILENT_MS);
    if (works) return this.socket.send(this.report());
    if (!this.alive) this.buttons = [];
    if (now - this.connectedMs > RETRY_SOCKET_MS) this.connect();
    if (!this.posting && now - this.failedMs > RETRY_POST_MS) this.post();
  }

  report() {
    const { session, echo } = this;
    const { level: charge, charging } = this.battery ?? {};
    return JSON.stringify({ session, echo, charge, charging, apple: APPLE, motion: this.rows.splice(0), ...this.buttons.shift(), sent: performance.now() });
  }

  connect() {
    this.close();
    this.connectedMs = performance.now();
    this.socket = new WebSocket(location.origin.replace("http", "ws") + ADDRESS);
    this.socket.onmessage = ({ data }) => this.hear(JSON.parse(data));
  }

  async post() {
    this.posting = true;
    const abort = new AbortController();
    const timer = setTimeout(() => abort.abort(), SILENT_MS);
    try {
      const response = await fetch(ADDRESS, { method: "POST", body: this.report(), signal: abort.signal });
      this.hear([401, 404].includes(response.status) ? { refused: await response.text() } : await response.json());
    } catch {
      this.failedMs = performance.now();
    }
    clearTimeout(timer);
    this.posting = false;
  }

  hear(answer) {
    this.answeredMs = performance.now();
    this.echo = [answer.t, this.answeredMs];
    if (answer.refused) this.failedMs = this.answeredMs;
    this.onAnswer(answer);
  }
}

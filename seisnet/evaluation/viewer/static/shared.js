// Small things that every part of the page needs.

export const byId = (id) => document.getElementById(id);
export const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
export const shortNumber = (value, digits = 6) => String(Number(value.toPrecision(digits)));

// A ruler is `count` positions, `step` apart from `first`: line numbers, traces or milliseconds.
export const valueAt = (ruler, index) => ruler.first + ruler.step * index;
export const indexAt = (ruler, value) => Math.round((value - ruler.first) / ruler.step);
export const nearestIndex = (ruler, value) => clamp(indexAt(ruler, value), 0, ruler.count - 1);
export const edges = (ruler) => [valueAt(ruler, -0.5), valueAt(ruler, ruler.count - 0.5)];

export const PALETTE = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9"];
export const FONT = { family: "system-ui, sans-serif", size: 11, color: "#1c2126" };
export const PLOT_CONFIG = { displayModeBar: false, scrollZoom: true, showTips: false };

// Plotly reads tags, entities and $TeX$ in every label, so users' text must pass through this.
export const plain = (text) => String(text).replace(/[&<>$%]/g, (c) => `&#${c.charCodeAt(0)};`);
export const brief = (text) => (text.length > 24 ? `${text.slice(0, 15)}…${text.slice(-8)}` : text);

export function element(tag, text, properties = {}) {
  return Object.assign(document.createElement(tag), { textContent: text }, properties);
}

export function setOptions(select, options, chosen) {
  select.replaceChildren(...options.map(([value, text]) => element("option", text, { value })));
  select.value = chosen;
}

// Plotly takes longer than all the rest of a step, so it is called only when there is a change.
const plotted = new WeakMap();
export async function replot(plot, traces, layout, config) {
  const wanted = JSON.stringify([traces, layout]);
  if (plotted.get(plot) === wanted) return;
  const first = !plot.on;
  plotted.set(plot, wanted);
  await Plotly.react(plot, traces, layout, config);
  if (first) plot.on("plotly_relayout", () => plotted.delete(plot));
}

// Plotly covers the page while a button is down, so the browser's own clicks never reach a plot.
export function onClick(plot, clicked) {
  plot.addEventListener("mousedown", (press) => {
    const released = ({ clientX, clientY }) => {
      if (Math.hypot(clientX - press.clientX, clientY - press.clientY) < 5) clicked(press);
    };
    if (press.button === 0) document.addEventListener("mouseup", released, { once: true });
  }, true);
}

export function showNote(text) {
  const notes = byId("notes");
  if (![...notes.children].some((note) => note.textContent === text)) {
    notes.append(element("p", text, { title: "Click to dismiss", onclick: (e) => e.target.remove() }));
  }
}

async function request(path, query) {
  const given = Object.entries(query).filter(([, value]) => value !== null && value !== undefined);
  const response = await fetch(`api/${path}?${new URLSearchParams(given)}`).catch(() => {
    throw new Error("The viewer has stopped. Start seisnet view again.");
  });
  if (!response.ok) throw new Error(await response.text());
  return response;
}

export const getJson = async (path, query = {}) => (await request(path, query)).json();

// Values row by row, with the rulers `x` and `y` that place them.
export async function getSlice(query) {
  const response = await request("slice", query);
  const values = new Float32Array(await response.arrayBuffer());
  return { ...JSON.parse(response.headers.get("X-Slice")), values };
}

// Runs `work` for the newest call only, one at a time, so that a held key builds no queue.
export function newestOnly(work) {
  let running = null;
  let waiting = null;
  async function drain() {
    while (waiting) {
      const given = waiting;
      waiting = null;
      await work(...given).catch((error) => showNote(error.message));
    }
    running = null;
  }
  return (...given) => {
    waiting = given;
    return (running ??= drain());
  };
}

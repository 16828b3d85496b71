// The page's state, and what each control does to it.

import { BaseMap } from "./basemap.js";
import { Panel } from "./panel.js";
import { Scales } from "./scales.js";
import {
  byId, clamp, edges, element, getJson, indexAt, nearestIndex, newestOnly, setOptions, shortNumber,
  showNote, valueAt,
} from "./shared.js";
import { showWell } from "./well.js";

const KINDS = {
  line: "Line", inline: "Inline", crossline: "Crossline", time: "Time slice", horizon: "Horizon",
  well: "Along a well",
};
const MOST_PANELS = 6;

const survey = await getJson("survey");
const { runs, rulers } = survey;
const state = {
  kind: survey.is_cube ? "inline" : "line",
  at: { line: 0, well: 0, horizon: 0, ...survey.start }, // the index of each kind of slice
  views: {}, // the zoom of each kind; none shows all
  times: null, // the zoomed time range, which all sections share
  wells: [],
  horizons: [],
  ready: false, // the wells and horizons are known
  well: null,
};
const panels = [];
let marks = new Map();
let shown = null; // the cut that is on the screen
let pointed = null;

const isMap = () => state.kind === "time" || state.kind === "horizon";
const names = () => ({ well: state.wells.map((well) => well.name), horizon: state.horizons })[state.kind];
const count = () => names()?.length ?? rulers[state.kind]?.count ?? 1;

function zoomed() {
  const view = state.views[isMap() ? "map" : state.kind];
  return view || (!isMap() && state.times) ? { ...view, ...(!isMap() && { y: state.times }) } : null;
}

// Widen a map's view until a metre is as long across the screen as up it.
function keepToScale(view, { width, height }) {
  const spans = [view.x[1] - view.x[0], view.y[1] - view.y[0]];
  const ratio = (survey.map.aspect * spans[1] * width) / (spans[0] * height);
  const [key, factor] = ratio > 1 ? ["x", ratio] : ["y", 1 / ratio];
  const [middle, half] = [(view[key][0] + view[key][1]) / 2, (factor * (view[key][1] - view[key][0])) / 2];
  if (width > 0 && height > 0) view[key] = [middle - half, middle + half];
}

const redraw = newestOnly(async () => {
  const cut = { kind: state.kind, index: state.at[state.kind] };
  const zoom = zoomed();
  const marksOf = (run) => {
    if (!state.ready) return { wells: [], horizons: [] };
    const key = JSON.stringify([cut, run]);
    if (marks.size > 20) marks = new Map();
    if (!marks.has(key)) marks.set(key, getJson("marks", { ...cut, run }));
    return marks.get(key);
  };
  const open = [...panels];
  const asked = zoom && { x: zoom.x ?? [-1e12, 1e12], y: zoom.y };
  const [course] = await Promise.all([
    getJson("course", { ...cut, row: state.at.inline, column: state.at.crossline }),
    ...open.map((panel) => panel.load(cut, asked, marksOf)),
  ]);
  const whole = (k) => {
    const ends = open.flatMap((panel) => edges(panel.slice.extent[k]));
    return [Math.min(...ends), Math.max(...ends)];
  };
  const view = { x: zoom?.x ?? whole(0), y: zoom?.y ?? whole(1) };
  if (isMap()) keepToScale(view, open[0].size());
  for (const panel of open) if (panels.includes(panel)) await panel.draw(view);
  shown = cut;
  await baseMap.draw(state.wells, course.path, course.chosen);
  page.point(pointed);
});

let pending = 0;
async function busyWith(work) {
  pending += 1;
  document.body.ariaBusy = "true";
  await work.catch((error) => showNote(error.message));
  pending -= 1;
  document.body.ariaBusy = String(pending > 0);
}

function refresh() {
  showControls();
  return busyWith(redraw());
}

function showControls() {
  const offered = Object.keys(KINDS).filter((kind) =>
    survey.is_cube && kind !== "line" && ({ well: state.wells, horizon: state.horizons }[kind] ?? [0]).length);
  for (const button of byId("kinds").children) {
    button.hidden = !offered.includes(button.value);
    button.ariaPressed = String(button.value === state.kind);
  }
  const index = state.at[state.kind];
  byId("stepper").hidden = !survey.is_cube;
  byId("slider").hidden = byId("number").hidden = Boolean(names());
  byId("named").hidden = !names();
  Object.assign(byId("slider"), { max: count() - 1, value: index });
  if (names()) setOptions(byId("named"), names().map((name, k) => [k, name]), index);
  else if (survey.is_cube) byId("number").value = shortNumber(valueAt(rulers[state.kind], index), 10);
  for (const button of byId("wells").children) button.ariaPressed = String(button.value === state.well);
  for (const panel of panels) panel.part("close").hidden = panels.length < 2;
  byId("add").disabled = panels.length >= MOST_PANELS;
  const side = panels.length > 3 ? Math.ceil(panels.length / 2) : panels.length;
  const columns = byId("stacked").checked ? Math.ceil(panels.length / 3) : side;
  byId("panels").style.gridTemplateColumns = `repeat(${columns}, minmax(0, 1fr))`;
  document.body.classList.toggle("smooth", byId("smooth").checked);
}

function goTo(index) {
  state.at[state.kind] = clamp(index, 0, count() - 1);
  if (state.kind === "well") {
    delete state.views.well;
    if (state.well !== null) return openWell(names()[state.at.well]);
  }
  return refresh();
}

const drawWell = newestOnly(async () => state.well !== null && showWell(state.well, runs));

// Show a well's logs; with `travel`, move the slices to it as well.
function openWell(name, travel = false) {
  state.well = name;
  const k = state.wells.findIndex((well) => well.name === name);
  if (k >= 0 && (travel || state.kind !== "well")) state.at.well = k;
  if (k >= 0 && travel) moveTo(state.wells[k]);
  byId("well").hidden = name === null;
  return busyWith(drawWell().then(refresh));
}

function moveTo({ row, column }) {
  Object.assign(state.at, { inline: row, crossline: column });
  const view = state.views[state.kind];
  if (view && state.kind !== "well" && !isMap()) {
    const [ruler, k] = state.kind === "crossline" ? [rulers.inline, row] : [rulers.crossline, column];
    const half = (view.x[1] - view.x[0]) / 2;
    view.x = [valueAt(ruler, k) - half, valueAt(ruler, k) + half];
  }
}

// The trace and time at a point of the picture, snapped to a sample that is drawn there.
async function placeOf([x, y]) {
  const { slice } = panels.at(-1);
  const snapped = (ruler, value) => valueAt(ruler, indexAt(ruler, value));
  return getJson("place", { ...shown, x: snapped(slice.x, x), y: snapped(slice.y, y) });
}

const showPlace = newestOnly(async (point) => {
  const place = point && shown && panels.at(-1).slice && (await placeOf(point));
  byId("position").textContent = place?.text ?? "";
});

const page = {
  runs,
  refresh,
  scales: new Scales(survey.colours),
  point(point) {
    pointed = point;
    for (const panel of panels) panel.showPoint(point);
    showPlace(point);
  },
  pick(point, well) {
    if (well !== null) return openWell(well);
    return busyWith(placeOf(point).then(({ row, column, time }) => {
      if (row === undefined) return;
      Object.assign(state.at, { inline: row, crossline: column });
      if (time !== null) state.at.time = nearestIndex(rulers.time, time);
      return refresh();
    }));
  },
  zoom(view) {
    if (!isMap()) state.times = view?.y ?? null;
    state.views[isMap() ? "map" : state.kind] = view;
    return refresh();
  },
  remove(panel) {
    panels.splice(panels.indexOf(panel), 1);
    Plotly.purge(panel.plot);
    panel.root.remove();
    return refresh();
  },
};

const baseMap = new BaseMap(survey.map, ([x, y], well) => {
  if (well !== null) return openWell(well, true);
  return busyWith(getJson("nearest", { x, y }).then((place) => {
    if (state.kind === "well") state.kind = "inline";
    moveTo(place);
    return refresh();
  }));
});

function addPanel(choice) {
  const panel = new Panel(page, choice);
  panels.push(panel);
  byId("panels").append(panel.root);
}

function connectControls() {
  for (const [value, text] of Object.entries(KINDS)) {
    const onclick = () => {
      state.kind = value;
      refresh();
    };
    byId("kinds").append(element("button", text, { value, onclick }));
  }
  const step = (by) => goTo(state.at[state.kind] + by);
  byId("previous").onclick = () => step(-1);
  byId("next").onclick = () => step(1);
  byId("slider").oninput = byId("named").onchange = ({ target }) => goTo(Number(target.value));
  byId("number").onchange = ({ target: { valueAsNumber: value } }) => {
    if (!Number.isFinite(value)) return refresh();
    const [index, now] = [indexAt(rulers[state.kind], value), state.at[state.kind]];
    // The box's own arrows move by 1, which may be less than one slice.
    return goTo(index === now ? now + Math.sign(value - valueAt(rulers[state.kind], now)) : index);
  };
  document.onkeydown = (event) => {
    const by = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    const typing = event.target.matches("input:not([type=checkbox]), select");
    if (by && !typing && !event.altKey && !event.metaKey) step(event.shiftKey ? 10 * by : by);
    if (event.key === "Escape") openWell(null);
  };
  for (const id of ["show-wells", "show-horizons", "smooth", "stacked"]) byId(id).onchange = refresh;
  byId("whole").onclick = () => page.zoom(null);
  byId("close-well").onclick = () => openWell(null);
  byId("add").onclick = () => {
    const { run } = panels.at(-1).choice;
    const fresh = runs[run].volumes.find(({ name }) => panels.every(({ choice }) => choice.volume !== name));
    addPanel({ run, volume: fresh?.name });
    refresh();
  };
  window.onresize = () => busyWith(drawWell().then(refresh));
  new MutationObserver(refresh).observe(byId("notes"), { childList: true });
}

// A run folder from before wells were recorded has them tied anew, so they may come later.
async function loadWells() {
  const found = await getJson("wells");
  Object.assign(state, { wells: found.wells, horizons: found.horizons, ready: true });
  found.notes.forEach(showNote);
  byId("wells-title").hidden = !found.wells.length;
  for (const { name } of found.wells) {
    byId("wells").append(element("button", name, { value: name, onclick: () => openWell(name, true) }));
  }
  await refresh();
}

document.title = `seisnet: ${runs.map((run) => run.name).join(", ")}`;
for (const run of runs) {
  const entry = element("p", run.name, { title: run.path });
  entry.append(element("small", run.summary));
  byId("runs").append(entry);
}
survey.notes.forEach(showNote);
survey.panels.forEach(addPanel);
byId("stacked").checked = !survey.is_cube && panels.length < 3 && rulers.crossline.count > 2 * rulers.time.count;
connectControls();
busyWith(survey.wells_recorded ? loadWells() : refresh().then(loadWells));

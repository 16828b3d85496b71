// One picture: a volume of a run, perhaps less another run's, perhaps over the seismic.

import { horizonMarks, pixelOf, wellMarks, wellNear } from "./marks.js";
import { paintSlice, ribbonImage } from "./paint.js";
import { ScaleBar } from "./scales.js";
import {
  FONT, PLOT_CONFIG, byId, edges, getSlice, indexAt, onClick, replot, setOptions, shortNumber, valueAt,
} from "./shared.js";

const MARGIN = { l: 56, r: 8, t: 6, b: 38 };

export class Panel {
  // `choice` is {run, volume, minus, under}. `page` holds the state, and is told of every event.
  constructor(page, choice) {
    this.page = page;
    this.choice = { minus: null, under: null, ...choice };
    this.root = byId("panel").content.firstElementChild.cloneNode(true);
    this.plot = this.part("plot");
    this.bar = new ScaleBar(this.part("scale"), page.scales, () => this.visible(), page.refresh);
    for (const name of ["run", "volume", "minus", "under"]) {
      this.part(name).onchange = ({ target: { value } }) => {
        const numbered = name === "run" || name === "minus";
        this.choice[name] = value === "" ? null : numbered ? Number(value) : value;
        this.offerChoices();
        page.refresh();
      };
    }
    this.part("opacity").oninput = page.refresh;
    this.part("close").onclick = () => page.remove(this);
    this.plot.onmousemove = (event) => page.point(this.pointAt(event));
    this.plot.onmouseleave = () => page.point(null);
    this.offerChoices();
  }

  part(name) {
    return this.root.querySelector(`.${name}`);
  }

  offerChoices() {
    const { choice, page: { runs } } = this;
    const { volumes, main } = runs[choice.run];
    const has = (run) => run.volumes.some(({ name }) => name === choice.volume);
    if (!has(runs[choice.run])) choice.volume = main;
    const others = runs.flatMap((run, k) => (k !== choice.run && has(run) ? [[k, `− ${run.name}`]] : []));
    const stacks = volumes.filter(({ name, seismic }) => seismic && name !== choice.volume);
    if (!others.some(([k]) => k === choice.minus)) choice.minus = null;
    if (!stacks.some(({ name }) => name === choice.under)) choice.under = null;
    const offered = {
      run: runs.map((run, k) => [k, run.name]),
      volume: volumes.map(({ name, title }) => [name, title]),
      minus: [["", "minus…"], ...others],
      under: [["", "over…"], ...stacks.map(({ name, title }) => [name, `over ${title.toLowerCase()}`])],
    };
    for (const [name, options] of Object.entries(offered)) {
      setOptions(this.part(name), options, choice[name] ?? "");
      this.part(name).hidden = options.length < 2 && name !== "volume";
    }
    this.part("opacity").hidden = choice.under === null;
  }

  // Fetch what `cut` and `view` call for, unless it is here already.
  async load(cut, view, marks) {
    const { run, volume, minus, under } = this.choice;
    const read = async (held, source) => {
      const query = { ...cut, ...source };
      const [what, where] = [JSON.stringify(query), JSON.stringify(view)];
      if (held?.what === what && (held.whole || held.where === where)) return held;
      const window = view ? [...view.x, ...view.y].join() : null;
      return { ...(await getSlice({ ...query, window })), what, where };
    };
    [this.slice, this.beneath, this.marks] = await Promise.all([
      read(this.slice, { run, volume, minus }),
      under === null ? null : read(this.beneath, { run, volume: under }),
      marks(run),
    ]);
  }

  // Painted again only if the values or their colours have changed.
  paint(scale) {
    const { slice, beneath } = this;
    const under = beneath && { slice: beneath, scale: this.page.scales.grey(beneath.style) };
    const opacity = this.part("opacity").valueAsNumber;
    const look = [slice, scale.low, scale.high, scale.table, beneath, under?.scale.low, under?.scale.high, opacity];
    if (look.some((part, k) => part !== this.look?.[k])) paintSlice(this.part("values"), slice, scale, under, opacity);
    this.look = look;
  }

  // Put the painted values behind Plotly's axes, which show `view`.
  place(view, size) {
    const { x, y, is_map: upward } = this.slice;
    const corners = [0, 1].map((k) => pixelOf(edges(x)[k], edges(y)[upward ? 1 - k : k], view, size, upward));
    const [[left, top], [right, bottom]] = corners;
    const stretch = [(right - left) / x.count, (bottom - top) / y.count];
    this.part("values").style.transform = `translate(${left}px, ${top}px) scale(${stretch})`;
    setBox(this.part("frame"), { left: MARGIN.l, top: MARGIN.t, ...size });
  }

  async draw(view) {
    const { slice, page } = this;
    const [scale, size] = [page.scales.of(slice.style), this.size()];
    if (size.width < 1 || size.height < 1) return;
    this.view = view;
    this.root.classList.toggle("blocky", Boolean(scale.classes));
    this.paint(scale);
    this.place(view, size);
    this.bar.show(scale);
    const images = [];
    this.wells = byId("show-wells").checked ? this.marks.wells : [];
    const { curve } = slice.style;
    if (!slice.is_map && this.wells.some((well) => well.curves[curve])) {
      images.push(ribbonImage(this.wells, curve, scale, view, size));
    }
    const marks = [
      horizonMarks(byId("show-horizons").checked ? this.marks.horizons : [], view),
      wellMarks(this.wells, curve, scale, view, size),
    ];
    const axis = (text, range) => ({
      title: { text, standoff: 4 }, range, ticks: "outside", ticklen: 3, tickformat: "~f",
      showgrid: false, zeroline: false, showline: true, mirror: true, linecolor: "#888",
    });
    const layout = {
      width: this.plot.clientWidth, height: this.plot.clientHeight, margin: { ...MARGIN, autoexpand: false },
      font: FONT, dragmode: "pan", hovermode: false, showlegend: false,
      plot_bgcolor: "#0000", paper_bgcolor: "#0000",
      xaxis: axis(slice.labels[0], [...view.x]),
      yaxis: axis(slice.labels[1], slice.is_map ? [...view.y] : [...view.y].reverse()),
      images, annotations: marks.flatMap(({ labels }) => labels),
    };
    const first = !this.plot.on;
    const traces = [{ x: [], y: [] }, ...marks.flatMap((mark) => mark.traces)];
    await replot(this.plot, traces, layout, { ...PLOT_CONFIG, doubleClick: false });
    if (first) this.listen();
  }

  listen() {
    const { plot, page } = this;
    const viewAfter = (changes) => {
      const range = (key) => [0, 1].map((k) => changes[`${key}axis.range[${k}]`] ?? plot.layout[`${key}axis`].range[k]);
      return { x: range("x").sort((a, b) => a - b), y: range("y").sort((a, b) => a - b) };
    };
    plot.on("plotly_relayouting", (changes) => this.place(viewAfter(changes), this.size()));
    // A double click reports that nothing has changed.
    plot.on("plotly_relayout", (changes) => Object.keys(changes).length && page.zoom(viewAfter(changes)));
    onClick(plot, (press) => {
      const point = this.pointAt(press);
      if (press.detail === 2) page.zoom(null);
      else if (point) page.pick(point, wellNear(this.wells, point, this.view, this.size()));
    });
  }

  size() {
    return {
      width: this.plot.clientWidth - MARGIN.l - MARGIN.r,
      height: this.plot.clientHeight - MARGIN.t - MARGIN.b,
    };
  }

  // [x, y] in the axes' units, or null outside them.
  pointAt({ clientX, clientY }) {
    const [box, size, { view }] = [this.plot.getBoundingClientRect(), this.size(), this];
    const across = (clientX - box.left - MARGIN.l) / size.width;
    const down = (clientY - box.top - MARGIN.t) / size.height;
    if (!view || Math.min(across, down) < 0 || Math.max(across, down) > 1) return null;
    const between = ([low, high], share) => low + share * (high - low);
    return [between(view.x, across), between(view.y, this.slice.is_map ? 1 - down : down)];
  }

  // Put the cross-hair and the value at a point, which may come from another panel.
  showPoint(point) {
    const [across, down, value] = ["across", "down", "value"].map((name) => this.part(name));
    across.style.display = down.style.display = point && this.view ? "block" : "none";
    value.textContent = "";
    if (!point || !this.view) return;
    const size = this.size();
    const [left, top] = pixelOf(...point, this.view, size, this.slice.is_map);
    setBox(across, { left: MARGIN.l, top: MARGIN.t + top, width: size.width });
    setBox(down, { left: MARGIN.l + left, top: MARGIN.t, height: size.height });
    const texts = [this.slice, this.beneath].filter(Boolean).map((slice) => textAt(slice, point));
    value.textContent = texts.join(" over ");
  }

  visible() {
    const { slice: { x, y, values }, view } = this;
    const inside = (ruler, k, [low, high]) => valueAt(ruler, k) >= low && valueAt(ruler, k) <= high;
    return values.filter((value, k) =>
      !Number.isNaN(value) && inside(x, k % x.count, view.x) && inside(y, Math.floor(k / x.count), view.y));
  }
}

function setBox({ style }, pixels) {
  for (const [key, value] of Object.entries(pixels)) style[key] = `${value}px`;
}

function textAt({ x, y, values, style }, point) {
  const [column, row] = [indexAt(x, point[0]), indexAt(y, point[1])];
  const value = column >= 0 && column < x.count ? values[row * x.count + column] : NaN;
  if (!Number.isFinite(value)) return "no data";
  return style.classes?.[value - 1] ?? shortNumber(value);
}

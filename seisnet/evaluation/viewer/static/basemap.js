// The base map: the survey's outline, the wells and where the slice lies.

import { FONT, PLOT_CONFIG, brief, byId, onClick, plain, replot } from "./shared.js";

const MARGIN = { l: 46, r: 6, t: 6, b: 34 };
const REACH = 7; // pixels

export class BaseMap {
  // `map` is {outline, labels, to_scale}; `picked` gets the [x, y] of a click and any well there.
  constructor(map, picked) {
    Object.assign(this, { map, plot: byId("map"), wells: [] });
    onClick(this.plot, (event) => {
      const box = this.plot.querySelector(".nsewdrag").getBoundingClientRect();
      const [x, y] = [this.plot.layout.xaxis.range, this.plot.layout.yaxis.range];
      const [across, up] = [(x[1] - x[0]) / box.width, (y[1] - y[0]) / box.height];
      const point = [x[0] + (event.clientX - box.left) * across, y[0] + (box.bottom - event.clientY) * up];
      const away = (well) => Math.hypot((well.at[0] - point[0]) / across, (well.at[1] - point[1]) / up);
      const [nearest] = [...this.wells].sort((a, b) => away(a) - away(b));
      picked(point, nearest && away(nearest) < REACH ? nearest.name : null);
    });
  }

  // `path` is the section's course as {x, y}, and `chosen` the [x, y] that was last clicked.
  async draw(wells, path, chosen) {
    this.wells = wells;
    const { outline, labels, closed, to_scale: toScale } = this.map;
    const line = ({ x, y }, color, width) => ({ x, y, mode: "lines", line: { color, width } });
    // A label goes below its well if another well is just above or beside it.
    const extent = Math.max(...[outline.x, outline.y].map((side) => Math.max(...side) - Math.min(...side)));
    const crowds = ([x, y], [a, b]) => Math.abs(a - x) < 0.2 * extent && b > y && b - y < 0.08 * extent;
    const labelPlace = ({ at }) => `${wells.some((other) => crowds(at, other.at)) ? "bottom" : "top"} center`;
    const traces = [
      { ...line(outline, "#8a8a8a", 1.5), fill: closed ? "toself" : "none", fillcolor: "#e8eef3" },
      ...(path ? [line(path, "#d55e00", 2)] : []),
      ...wells.map((well) => line(well.track, "black", 1)),
      {
        x: wells.map((well) => well.at[0]), y: wells.map((well) => well.at[1]),
        text: wells.map((well) => plain(brief(well.name))), textposition: wells.map(labelPlace),
        mode: wells.length > 12 ? "markers" : "markers+text", textfont: { size: 9 }, cliponaxis: false,
        marker: { size: 7, color: wells.map((w) => (w.role === "blind" ? "white" : "black")), line: { color: "black", width: 1 } },
      },
      { x: [chosen[0]], y: [chosen[1]], mode: "markers", marker: { symbol: "cross-thin", size: 10, line: { color: "#d55e00", width: 2 } } },
    ];
    const axis = (text) => ({
      title: { text, standoff: 2, font: { size: 10 } }, tickfont: { size: 8 }, nticks: 4, tickformat: "~f",
      zeroline: false, showline: true, mirror: true, linecolor: "#d5d9de",
    });
    const layout = {
      margin: MARGIN, font: FONT, dragmode: "pan", hovermode: false, showlegend: false, uirevision: 1,
      xaxis: axis(labels[0]),
      yaxis: { ...axis(labels[1]), tickangle: -90, showticklabels: Boolean(labels[1]), ...(toScale && { scaleanchor: "x" }) },
    };
    await replot(this.plot, traces, layout, PLOT_CONFIG);
  }
}

// Wells and horizons as Plotly traces and labels on a slice.

import { colourOf } from "./paint.js";
import { brief, clamp, plain } from "./shared.js";

const HORIZON_COLOURS = ["#ff00d0", "#00c8ff", "#ff8c00", "#ffffff", "#7fff00", "#ff3030"];
const LABELLED_HORIZONS = 6;
const REACH = 9; // pixels from a well within which a click opens it

const line = (x, y, style) => ({ x, y, mode: "lines", line: style, hoverinfo: "skip" });
const label = (text, more) => ({
  text: plain(brief(text)), showarrow: false, bgcolor: "#ffffffdd", borderpad: 1, ...more,
});
const inside = (value, [low, high]) => value !== null && value >= low && value <= high;

export function horizonMarks(horizons, view) {
  const [traces, labels] = [[], []];
  for (const { name, number, x, y } of horizons) {
    const color = HORIZON_COLOURS[number % HORIZON_COLOURS.length];
    traces.push(line(x, y, { color, width: 1.5 }));
    const k = y.findIndex((time, at) => inside(time, view.y) && inside(x[at], view.x));
    if (k >= 0 && horizons.length <= LABELLED_HORIZONS) {
      labels.push(label(name, { x: x[k], y: y[k], xanchor: "left", yanchor: "bottom", bordercolor: color }));
    }
  }
  return { traces, labels };
}

// `scale` colours a well's dot on a map; on a section its log is painted as a ribbon instead.
export function wellMarks(wells, curve, scale, view, size) {
  const [traces, labels, taken] = [[], [], []];
  for (const { name, role, x, y, curves, dot } of wells) {
    traces.push(line(x, y, { color: "#fffa", width: 2.5 }));
    traces.push(line(x, y, { color: "black", width: 1, dash: role === "blind" ? "dash" : "solid" }));
    if (dot) {
      const value = curves[curve] ?? null;
      const color = value === null ? "#0000" : colourOf(scale, value);
      const marker = { size: 13, color, line: { color: "black", width: 1.5 } };
      traces.push({ x: [dot[0]], y: [dot[1]], mode: "markers", marker, hoverinfo: "skip" });
    }
    const k = x.findIndex((at, sample) => inside(at, view.x) && inside(y[sample], view.y));
    const [left, top] = dot ?? [x[k], y[k]];
    if (!inside(left, view.x) || !inside(top, view.y)) continue;
    const text = role === "blind" ? `${name} (blind)` : name;
    const half = 3.5 * brief(text).length + 3;
    const [across, down] = pixelOf(left, top, view, size, dot);
    const place = [clamp(across, half, size.width - half), Math.max(down - 16, 9)];
    while (taken.some(([a, d, h]) => Math.abs(a - place[0]) < h + half && Math.abs(d - place[1]) < 16)) {
      place[1] += 17;
    }
    taken.push([...place, half]);
    labels.push(label(text, { x: left, y: top, xshift: place[0] - across, yshift: down - place[1] }));
  }
  return { traces, labels };
}

// The name of the well that passes nearest to a point, if any is within reach.
export function wellNear(wells, point, view, size) {
  let [found, least] = [null, REACH];
  for (const { name, x, y, dot } of wells) {
    const [across, down] = pixelOf(...point, view, size, dot);
    const points = [...(dot ? [dot] : []), ...x.map((at, k) => [at, y[k]])];
    const pixels = points.map((each) => pixelOf(...each, view, size, dot));
    pixels.forEach(([a, d], k) => {
      const [da, dd] = k && !dot ? [pixels[k - 1][0] - a, pixels[k - 1][1] - d] : [0, 0];
      const share = clamp(((across - a) * da + (down - d) * dd) / (da * da + dd * dd || 1), 0, 1);
      const distance = Math.hypot(a + share * da - across, d + share * dd - down);
      if (distance < least) [found, least] = [name, distance];
    });
  }
  return found;
}

// From the top left of the axes.
export function pixelOf(x, y, view, size, upward) {
  const share = (y - view.y[0]) / (view.y[1] - view.y[0]);
  return [
    ((x - view.x[0]) / (view.x[1] - view.x[0])) * size.width,
    (upward ? 1 - share : share) * size.height,
  ];
}

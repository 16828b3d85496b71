// Turning values into pictures. A canvas does it many times faster than a Plotly heat map.

import { clamp, edges } from "./shared.js";

const WELL_WIDTH = 7; // pixels

// A scale is {table, low, high}, and for classes also their names. Its table holds RGB triples.
function shade(scale, value) {
  const count = scale.table.length / 3;
  if (scale.classes) return 3 * (Math.max(Math.round(value) - 1, 0) % count);
  const share = (value - scale.low) / (scale.high - scale.low || 1);
  return 3 * clamp(Math.floor(share * count), 0, count - 1);
}

export function colourOf(scale, value) {
  const at = shade(scale, value);
  return `rgb(${scale.table.slice(at, at + 3).join()})`;
}

function contextOf(width, height, canvas = document.createElement("canvas")) {
  return Object.assign(canvas, { width, height }).getContext("2d", { willReadFrequently: true });
}

function coloured(values, scale, width, height, upward) {
  const image = new ImageData(width, height);
  const { data } = image;
  const { table } = scale;
  for (let row = 0; row < height; row++) {
    let pixel = 4 * width * (upward ? height - 1 - row : row);
    for (let k = row * width; k < (row + 1) * width; k++, pixel += 4) {
      if (Number.isNaN(values[k])) continue;
      const at = shade(scale, values[k]);
      data[pixel] = table[at];
      data[pixel + 1] = table[at + 1];
      data[pixel + 2] = table[at + 2];
      data[pixel + 3] = 255;
    }
  }
  return image;
}

function painted(slice, scale, canvas) {
  const [width, height] = [slice.x.count, slice.y.count];
  const context = contextOf(width, height, canvas);
  context.putImageData(coloured(slice.values, scale, width, height, slice.is_map), 0, 0);
  return context;
}

// A pixel for each value. `under` is null, or the {slice, scale} that shows through.
export function paintSlice(canvas, slice, scale, under, opacity) {
  const context = painted(slice, scale, canvas);
  if (!under) return;
  context.globalCompositeOperation = "destination-in";
  context.fillStyle = `rgb(0 0 0 / ${opacity})`;
  context.fillRect(0, 0, canvas.width, canvas.height);
  // The seismic may have another window and sampling.
  const [[left, right], [top, bottom]] = ["x", "y"].map((key) =>
    edges(under.slice[key]).map((end) => (end - edges(slice[key])[0]) / slice[key].step));
  context.globalCompositeOperation = "destination-over";
  context.drawImage(painted(under.slice, under.scale).canvas, left, top, right - left, bottom - top);
}

// A Plotly layout image of what is in view of the wells' logs, as ribbons in the section's colours.
export function ribbonImage(wells, curve, scale, view, { width, height }) {
  const context = contextOf(Math.ceil(width), Math.ceil(height));
  const across = (x) => ((x - view.x[0]) / (view.x[1] - view.x[0])) * width;
  const down = (y) => ((y - view.y[0]) / (view.y[1] - view.y[0])) * height;
  for (const rim of [1, 0]) {
    for (const { x, y, curves } of wells) {
      const half = (y.length > 1 ? down(y[1]) - down(y[0]) : 2) / 2;
      curves[curve]?.forEach((value, k) => {
        if (value === null) return;
        // Where a well runs nearly flat, a sample spans the traces on the way to its neighbours.
        const span = [k - 1, k + 1].map((other) => across((x[k] + (x[other] ?? x[k])) / 2));
        const left = Math.round(Math.min(...span) - WELL_WIDTH / 2) - rim;
        const wide = Math.round(Math.abs(span[1] - span[0])) + WELL_WIDTH + 2 * rim;
        const top = Math.round(down(y[k]) - half);
        context.fillStyle = rim ? "black" : colourOf(scale, value);
        context.fillRect(left, top - rim, wide, Math.max(Math.ceil(2 * half), 1) + 2 * rim);
      });
    }
  }
  return {
    source: context.canvas.toDataURL(), xref: "x", yref: "y", sizing: "stretch", layer: "above",
    x: view.x[0], y: view.y[0], sizex: view.x[1] - view.x[0], sizey: view.y[1] - view.y[0],
  };
}

export function drawRamp(canvas, scale) {
  const values = Float32Array.from({ length: canvas.width }, (_, k) => k + 0.5);
  const spread = { table: scale.table, low: 0, high: canvas.width };
  canvas.getContext("2d").putImageData(coloured(values, spread, canvas.width, 1, false), 0, 0);
}

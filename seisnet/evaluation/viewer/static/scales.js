// Colour scales. Panels that show the same quantity share one, so that they can be compared.

import { colourOf, drawRamp } from "./paint.js";
import { element, setOptions, shortNumber } from "./shared.js";

export class Scales {
  constructor(tables) {
    this.tables = tables;
    this.known = new Map();
  }

  // `style` comes with a slice: the quantity's key, and its usual colours and range.
  of(style) {
    if (!this.known.has(style.key)) {
      this.known.set(style.key, { ...style, table: this.tables[style.colours] });
    }
    return this.known.get(style.key);
  }

  // The same range in greys, with peaks dark, for seismic under another volume.
  grey(style) {
    return { ...this.of(style), table: this.tables.grey };
  }
}

// The bar under a panel. `visible` gives the values in view, and `changed` repaints every panel.
export class ScaleBar {
  constructor(bar, scales, visible, changed) {
    this.part = (name) => bar.querySelector(`.${name}`);
    const names = Object.keys(scales.tables).filter((name) => name !== "classes");
    setOptions(this.part("colours"), names.map((name) => [name, name]));
    const change = (values) => this.scale && (Object.assign(this.scale, values), changed());
    this.part("colours").onchange = ({ target }) =>
      change({ colours: target.value, table: scales.tables[target.value] });
    for (const end of ["low", "high"]) {
      this.part(end).onchange = ({ target }) =>
        change(Number.isFinite(target.valueAsNumber) ? { [end]: target.valueAsNumber } : {});
    }
    this.part("fit").onclick = () => this.scale && change(fitted(visible(), this.scale.centred));
  }

  show(scale) {
    this.scale = scale;
    for (const name of ["colours", "low", "ramp", "high", "fit"]) {
      this.part(name).hidden = Boolean(scale.classes);
    }
    this.part("colours").value = scale.colours;
    for (const end of ["low", "high"]) {
      // A drawing that ends late must not overwrite what is being typed.
      if (this.part(end) !== document.activeElement) this.part(end).value = shortNumber(scale[end]);
    }
    this.part("unit").textContent = scale.unit;
    drawRamp(this.part("ramp"), scale);
    this.part("classes").replaceChildren(
      ...(scale.classes ?? []).map((name, k) => {
        const key = element("span", name);
        key.style.borderColor = colourOf(scale, k + 1);
        return key;
      }),
    );
  }
}

function fitted(values, centred) {
  const sorted = Float32Array.from(values, (value) => (centred ? Math.abs(value) : value)).sort();
  if (!sorted.length) return {};
  const [low, high] = [0.01, 0.99].map((share) => sorted[Math.floor(share * sorted.length)]);
  const rounded = (value) => Number(value.toPrecision(4));
  return { low: rounded(centred ? -high : low), high: rounded(high) };
}

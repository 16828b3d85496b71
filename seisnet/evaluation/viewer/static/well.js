// A well's logs beside each run's estimate and interval along its path.

import { FONT, PALETTE, PLOT_CONFIG, brief, byId, getJson, plain } from "./shared.js";

const ROLES = {
  training: "The run was given this well, so a good match here proves little.",
  blind: "A blind well: the run never saw its logs.",
};
const LEFT_OUT = " The dashed estimate was made with the well left out, and is the fair test.";

export async function showWell(name, runs) {
  const well = await getJson("well", { name });
  const { tracks } = well;
  byId("well").hidden = false;
  byId("well").style.setProperty("--width", `${Math.max(330, 90 + 140 * tracks.length)}px`);
  byId("well-name").textContent = name;
  const leftOut = tracks.some((track) => track.lines.some((line) => line.kind === "left out"));
  const roles = [...new Set(well.roles.map(([, role]) => role))];
  const told = well.roles.map(([run, role]) => `${runs[run].name}: ${ROLES[role]}`).join(" ");
  byId("well-role").textContent = (roles.length > 1 ? told : ROLES[roles[0]]) + (leftOut ? LEFT_OUT : "");

  const layout = {
    width: byId("logs").clientWidth, height: byId("logs").clientHeight, font: FONT,
    margin: { l: 54, r: 8, t: 52, b: 10 }, dragmode: "pan", hovermode: "y", hoverlabel: { namelength: -1 },
    legend: { orientation: "h", y: 0, yanchor: "top" },
    yaxis: { title: { text: "Two-way time (ms)", standoff: 4 }, range: [well.range[1], well.range[0]], tickformat: "~f" },
    shapes: well.tops.map(([, time]) => ({
      type: "line", xref: "paper", x0: 0, x1: 1, y0: time, y1: time, line: { color: "#8a8a8a", width: 1 },
    })),
    annotations: well.tops.map(([top, time]) => ({
      text: plain(brief(top)), xref: "paper", x: 1, y: time, yanchor: "bottom", showarrow: false,
      font: { size: 9 }, bgcolor: "#ffffffbb", borderpad: 0,
    })),
  };
  const listed = new Set();
  const traces = tracks.flatMap((track, k) => {
    const suffix = k ? k + 1 : "";
    layout[`xaxis${suffix}`] = {
      domain: [k / tracks.length + 0.01, (k + 1) / tracks.length - 0.01], side: "top", fixedrange: true,
      title: { text: `${plain(track.title)}<br>${plain(track.unit)} `, font: { size: 10 }, standoff: 2 },
      tickfont: { size: 9 }, nticks: 4, showline: true, linecolor: "#888", zeroline: false,
      hoverformat: ".5~g",
    };
    const logLast = (a, b) => (a.kind === "log") - (b.kind === "log");
    return track.lines.sort(logLast).flatMap((line) => {
      const measured = ["log", "seismic"].includes(line.kind) && !line.spare;
      const run = measured || runs.length < 2 ? "" : `, ${brief(runs[line.run].name)}`;
      const label = plain(line.kind + run);
      const shared = { xaxis: `x${suffix}`, y: line.times, mode: "lines", name: label, legendgroup: label };
      if (line.spare) shared.visible = "legendonly";
      const showlegend = !listed.has(label) && Boolean(listed.add(label));
      const color = measured ? "black" : PALETTE[line.run % PALETTE.length];
      if (line.kind !== "90% interval") {
        const dash = { "left out": "dash", background: "dot" }[line.kind];
        return [{ ...shared, showlegend, x: line.values, line: { color, dash, width: 1.3 }, hoverinfo: "x+name" }];
      }
      const edge = { ...shared, line: { width: 0, color }, hoverinfo: "x+name" };
      return [
        { ...edge, showlegend: false, x: line.low },
        { ...edge, showlegend, x: line.high, fill: "tonextx", fillcolor: `${color}30` },
      ];
    });
  });
  await Plotly.react(byId("logs"), traces, layout, { ...PLOT_CONFIG, doubleClick: "reset" });
}

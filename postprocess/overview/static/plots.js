// The two Plotly figures: the ECDF and the convergence curves.
"use strict";

// Plotly reads HTML tags in its texts.
const asText = (text) => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");

function plot(id, traces, xaxis, yaxis, message, shapes = []) {
  const axis = { gridcolor: "#e8ebef", linecolor: "#aab2bc", showline: true, zeroline: false, automargin: true };
  const logarithmic = { type: "log", dtick: 1, exponentformat: "power", minexponent: 2 };
  const layout = {
    font: { family: getComputedStyle(document.body).fontFamily, size: 13, color: "#1f2328" },
    margin: { l: 10, r: 16, t: 24, b: 10 },
    showlegend: false,
    hovermode: "x unified",
    hoverlabel: { namelength: -1, bgcolor: "#fff" },
    // On a touch screen a drag should scroll the page.
    dragmode: matchMedia("(pointer: coarse)").matches ? false : "zoom",
    xaxis: { ...axis, ...logarithmic, title: { text: "Evaluations / dimension" }, hoverformat: ",.4~r", ...xaxis },
    yaxis: { ...axis, ...yaxis },
    shapes,
    annotations: traces.length ? [] : [{ text: message, showarrow: false, xref: "paper", yref: "paper" }],
  };
  Plotly.react(id, traces, layout, {
    responsive: true,
    displaylogo: false,
    modeBarButtons: [["toImage", "resetScale2d"]],
    toImageButtonOptions: { format: "svg", filename: `${id}-${state.scope}` },
  });
}

// A curve with a few markers, which sit at other places for each algorithm.
function curve(index, x, y, every, hovertemplate) {
  const { name, colour, dash, symbol } = data.algorithms[index];
  const size = x.map((_, i) => (i % every === (3 * index + 2) % every ? 8 : 0));
  return {
    x, y, hovertemplate, name: asText(name), mode: "lines+markers",
    line: { color: colour, dash, width: 2.2 },
    marker: { color: colour, symbol, size, opacity: 1, line: { width: 0 } },
  };
}

function drawEcdf() {
  const group = byId("group").value;
  const { ecdf } = current();
  const traces = archiveTraces();
  for (const { algorithm, budgets, measured, groups } of ecdf) {
    if (state.hidden.has(algorithm)) continue;
    const { name, colour } = data.algorithms[algorithm];
    const fractions = groups[group];
    const end = measured - 1;
    traces.push(
      curve(algorithm, budgets.slice(0, measured), fractions.slice(0, measured), 16, "%{y:.1%}"),
      {
        x: budgets.slice(measured), y: fractions.slice(measured), name: `${asText(name)} (simulated)`,
        mode: "lines", opacity: 0.45, line: { color: colour, width: 1.3 }, hovertemplate: "%{y:.1%}",
      },
      {
        x: [budgets[end]], y: [fractions[end]], name: "end of budget", mode: "markers", hoverinfo: "skip",
        marker: { symbol: "x-thin", size: 12, line: { color: colour, width: 2.5 } },
      },
    );
  }
  // Two decades of simulated restarts show the trend; a double click shows them all.
  const longest = Math.max(1, ...ecdf.map(({ budgets, measured }) => budgets[measured - 1]));
  const right = Math.max(Math.log10(longest), Math.min(7, Math.ceil(Math.log10(longest)) + 2));
  // In high dimensions all the curves may lie near the bottom.
  const highest = Math.max(0, ...traces.flatMap(({ x, y }) => y.filter((_, i) => x[i] <= 10 ** right)));
  const top = [0.1, 0.25, 0.5].find((share) => highest <= share) ?? 1;
  const yaxis = { title: { text: "Targets reached" }, range: [0, 1.02 * top], tickformat: ".0%" };
  const message = ecdf.length ? "No algorithm is shown." : "No function was run by all.";
  plot("ecdf", traces, { range: [0, right + 0.08] }, yaxis, message);
}

function drawConvergence() {
  const { results, floor, fromBestValue } = current().functions.find(({ id }) => id === Number(byId("function").value));
  const shown = Object.keys(results).map(Number).filter((index) => !state.hidden.has(index));
  const errors = shown.flatMap((index) => results[index].quartiles.flat());
  // Failed runs have an infinite error. Their band ends with the highest finite one.
  const top = Math.max(floor, ...errors.filter(Number.isFinite));
  // Below a suite's own floor, the logs do not say how low an error is.
  const inWords = (error) => (data.floor && error <= floor ? `≤ ${scientific(floor, 0)}` : scientific(error));
  const bands = [];
  const medians = [];
  for (const index of shown) {
    const { budgets, quartiles } = results[index];
    const [lower, median, upper] = quartiles.map((row) => row.map((error) => Math.max(error, floor)));
    bands.push({
      x: [...budgets, ...[...budgets].reverse()], y: [...upper, ...[...lower].reverse()].map((y) => Math.min(y, top)),
      fill: "toself", fillcolor: data.algorithms[index].colour, opacity: shown.length > 5 ? 0.07 : 0.16,
      mode: "none", hoverinfo: "skip",
    });
    medians.push({
      ...curve(index, budgets, median, 8, "%{customdata[1]} (%{customdata[0]} to %{customdata[2]})"),
      customdata: budgets.map((_, i) => quartiles.map((row) => inWords(row[i]))),
    });
  }
  const floorLine = {
    type: "line", xref: "paper", x0: 0, x1: 1, y0: floor, y1: floor, line: { color: "#59636e", width: 1, dash: "dot" },
    label: { text: `floor: ${data.floor ? scientific(floor, 0) : 0} or less`, textposition: "start", font: { size: 12, color: "#59636e" } },
  };
  const title = fromBestValue ? "f − the best value in this report" : "Error f − f<sub>opt</sub>";
  const yaxis = { type: "log", exponentformat: "power", title: { text: title } };
  const shapes = errors.some((error) => error <= floor) ? [floorLine] : [];
  plot("convergence", [...bands, ...medians], {}, yaxis, "No algorithm is shown.", shapes);
}

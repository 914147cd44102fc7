// The curves of the two figures: the ECDF and the convergence plot.
"use strict";

// Returns an algorithm's curve with a few markers, which sit at other places for each algorithm.
function curve({ column, label, colour, dash, symbol }, x, y, every) {
  const size = x.map((_, i) => (i % every === (3 * column + 2) % every ? 8 : 0));
  return {
    x, y, name: asText(label), mode: "lines+markers",
    line: { color: colour, dash, width: 2.2 },
    marker: { color: colour, symbol, size, opacity: 1, line: { width: 0 } },
  };
}

function drawEcdf() {
  const { ecdf } = view.scope;
  const { traces, series } = archiveCurves();
  for (const style of ecdf.length ? view.plotted : []) {
    const { budgets, measured, groups } = ecdf[style.column];
    const [shares, end] = [groups[view.group], measured - 1];
    series.push({ style, x: budgets, y: shares, measured, landmarks: [budgets[end]] });
    traces.push(
      curve(style, budgets.slice(0, measured), shares.slice(0, measured), 16),
      {
        x: budgets.slice(measured), y: shares.slice(measured), name: `${asText(style.label)} (simulated)`,
        mode: "lines", opacity: 0.45, line: { color: style.colour, width: 1.3 }, showlegend: false,
      },
      {
        x: [budgets[end]], y: [shares[end]], name: "end of budget", mode: "markers", showlegend: false,
        marker: { symbol: "x-thin", size: 12, line: { color: style.colour, width: 2.5 } },
      },
    );
  }
  // Two decades of simulated restarts show the trend; a double click shows them all.
  const longest = Math.log10(Math.max(1, ...ecdf.map(({ budgets, measured }) => budgets[measured - 1])));
  const right = Math.max(longest, Math.min(7, Math.ceil(longest) + 2));
  // In high dimensions all the curves may lie near the bottom.
  const highest = Math.max(0, ...series.flatMap(({ x, y }) => y.filter((_, i) => x[i] <= 10 ** right)));
  const top = [0.1, 0.25, 0.5].find((share) => highest <= share) ?? 1;
  plot("ecdf", {
    traces, series, xRange: [0, right + 0.08], widestZoom: `0_${Math.max(right, 7)}_0_1.02`,
    yaxis: { type: "linear", title: { text: "Targets reached" }, range: [0, 1.02 * top], tickformat: ".3~%" },
    describe: (points) => points.map(({ y, at, measured }) => `${at >= measured ? "simulated " : ""}${(100 * y[at]).toFixed(1)}%`),
    title: `Targets reached (simulated beyond ✕): ${groupOf(view.group).title}`, subject: view.group,
    message: ecdf.length ? "No algorithm is shown." : "No function was run by all.",
  });
}

// Returns a range around the finite `values`, in powers of ten for a log axis.
function rangeAround(values, type) {
  const places = values.map(type === "log" ? Math.log10 : Number).filter(Number.isFinite);
  const [low, high] = places.length ? [Math.min(...places), Math.max(...places)] : [0, 1];
  const margin = 0.04 * high - 0.04 * low || 0.1 * Math.abs(high) || 0.1;
  return [low - margin, Math.min(high + margin, type === "log" ? 308.25 : Number.MAX_VALUE)];
}

function drawConvergence() {
  const { results, floor, scale, title } = view.function;
  const shown = view.plotted.filter(({ column }) => results[column]);
  const offset = view.showsValues ? scale.curveZero : 0;
  const finiteErrors = (some) => some.flatMap(({ quartiles }) => quartiles.flat()).filter(Number.isFinite);
  // Values get a log axis only if they are positive and span a decade. Hiding a curve must not change that.
  const everyError = finiteErrors(Object.values(results));
  const [least, most] = [Math.min(...everyError) + offset, Math.max(...everyError) + offset];
  const type = !offset || (least > 0 && most > 10 * least) ? "log" : "linear";
  const height = (error) => (offset ? offset + error : Math.max(error, floor));
  const errors = finiteErrors(shown.map(({ column }) => results[column]));
  // Failed runs have an infinite error. Their band ends with the highest finite one.
  const top = height(Math.max(0, ...errors));
  const series = shown.map((style) => {
    const { budgets, quartiles } = results[style.column];
    return { style, x: budgets, y: quartiles[1].map(height), quartiles, landmarks: budgets.slice(-1) };
  });
  const bands = series.map(({ style, x, quartiles: [lower, , upper] }) => ({
    x: [...x, ...[...x].reverse()], y: [...upper, ...[...lower].reverse()].map((error) => Math.min(height(error), top)),
    fill: "toself", fillcolor: style.colour, opacity: shown.length > 5 ? 0.07 : 0.16, mode: "none", showlegend: false,
  }));
  const floorLine = {
    type: "line", xref: "paper", x0: 0, x1: 1, y0: floor, y1: floor, line: { color: GREY, width: 1, dash: "dot" },
    label: { text: `floor: ${data.floor ? scientific(floor, 0) : 0} or less`, textposition: "start", yanchor: "bottom", font: { size: 12, color: GREY } },
  };
  const describe = (points) => {
    const rows = points.map(({ quartiles, at }) => quartiles.map((errorsByBudget) => errorsByBudget[at]));
    const spell = view.showsValues ? valueSpeller({ ...scale, zero: offset }, [rows.map(([, median]) => median)]) : errorText;
    return rows.map(([lower, median, upper]) => `${spell(median)} (${spell(lower)} to ${spell(upper)})`);
  };
  const error = scale && (scale.isRefuted || !scale.isOptimum) ? "f − the best value in this report" : "Error f − f<sub>opt</sub>";
  plot("convergence", {
    traces: [...bands, ...series.map(({ style, x, y }) => curve(style, x, y, 8))],
    series, describe, xRange: rangeAround(series.flatMap(({ x }) => x), "log"),
    yaxis: { type, title: { text: view.showsValues ? "Objective value" : error }, range: rangeAround(errors.map(height), type) },
    shapes: !offset && errors.some((own) => own <= floor) ? [floorLine] : [],
    title: `Median and quartiles: ${title}`, subject: scale ? `f${view.function.id} ${title}` : title, message: "No algorithm is shown.",
  });
}

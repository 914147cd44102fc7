// What both Plotly figures share: axes, zoom, the readout at the pointer, and the download.
"use strict";

const GREY = "#59636e";
const SNAP_PIXELS = 8;
// By the id of its element, what each figure last drew.
const figures = {};

// Plotly reads HTML tags in its texts.
const asText = (text) => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");

// Returns ticks with whole labels for any range. On a log axis, Plotly's own would call 0.9 "9".
function ticks([from, to], type) {
  const multiples = (low, high, step) => Array.from(
    { length: Math.min(20, Math.floor(high / step) - Math.ceil(low / step) + 1) }, (_, i) => (Math.ceil(low / step) + i) * step);
  if (type === "log" && to - from > 2.5) {
    const powers = multiples(from, to, Math.ceil((to - from) / 9));
    const label = (power) => (power >= 0 && power < 3 ? String(10 ** power) : `10<sup>${power}</sup>`.replace("-", "−"));
    return { tickvals: powers.map((power) => 10 ** power), ticktext: powers.map(label) };
  }
  const [low, high] = type === "log" ? [10 ** from, 10 ** to] : [from, to];
  const roundNumbers = (power) => [1, 2, 5].map((digit) => digit * 10 ** power);
  const step = roundNumbers(Math.floor(Math.log10((high - low) / 3))).findLast((own) => own <= (high - low) / 3);
  const values = type === "log" && to - from > 1 ? multiples(from - 1, to, 1).flatMap(roundNumbers) : multiples(low, high, step);
  const tickvals = values.map((value) => Number(value.toPrecision(15))).filter((value) => value >= low && value <= high);
  const isPlain = tickvals.every((value) => !value || (Math.abs(value) >= 1e-4 && Math.abs(value) < 1e7));
  return { tickvals, ticktext: tickvals.map((value) => (isPlain ? plain(value, 15) : value.toExponential()).replaceAll("-", "−")) };
}

// Returns the ranges of both axes from the address, or null if it has none that can be drawn.
function zoomOf(id, type) {
  const [left, right, bottom, top] = (address().get(`${id}-zoom`) ?? "").split("_").map(Number);
  const fits = (low, high, limit) => -limit <= low && low < high && high <= limit;
  return fits(left, right, 308) && fits(bottom, top, type === "log" ? 308 : 1e300) ? [[left, right], [bottom, top]] : null;
}

function keepZoom(id) {
  const rounded = ([low, high]) => [low, high].map((end) =>
    Number(end.toPrecision(Math.min(17, 4 + Math.ceil(Math.log10(1 + Math.abs(end) / (high - low)))))));
  const { xaxis, yaxis } = byId(id).layout;
  // The default function depends on the group, so a zoom on it names the function too.
  const subject = id === "convergence" && { function: view.function.id };
  choose({ ...subject, [`${id}-zoom`]: [xaxis.range, yaxis.range].flatMap(rounded).join("_") });
}

// Draws a figure. Its `series` are the curves that the readout lists, and `describe` spells their points.
function plot(id, figure) {
  const { traces, xRange, yaxis, message, shapes = [] } = (figures[id] = figure);
  const box = byId(id);
  const zoom = zoomOf(id, yaxis.type);
  const [x, y] = zoom ?? [xRange, yaxis.range];
  // On a touch screen a drag should scroll the page, and a tap only read values.
  const fixedrange = matchMedia("(pointer: coarse)").matches;
  const axis = { gridcolor: "#e8ebef", linecolor: "#aab2bc", showline: true, zeroline: false, automargin: true, fixedrange };
  const layout = {
    width: box.clientWidth, height: box.clientHeight, margin: { l: 10, r: 16, t: 10, b: 10 },
    font: { family: getComputedStyle(document.body).fontFamily, size: 13, color: "#1f2328" },
    showlegend: false, hovermode: false, dragmode: fixedrange ? false : "zoom", shapes,
    xaxis: { ...axis, type: "log", title: { text: "Evaluations / dimension D" }, range: x, ...ticks(x, "log") },
    yaxis: { ...axis, ...yaxis, range: y, ...(yaxis.tickformat ? {} : ticks(y, yaxis.type)) },
    annotations: traces.length ? [] : [{ text: message, showarrow: false, xref: "paper", yref: "paper" }],
  };
  // Most choices leave a figure as it is, and Plotly is the slowest part of drawing the page.
  const content = JSON.stringify([traces, layout]);
  const config = { displayModeBar: false, doubleClick: false, showTips: false, showAxisRangeEntryBoxes: false };
  if (content !== box.drawnContent) Plotly.react(box, traces, layout, config);
  box.drawnContent = content;
  byId(`${id}-reset`).hidden = !zoom;
  box.parentNode.classList.remove("reading");
}

// Lists the curves that have a point at the very budget nearest to the pointer, from the top down.
function showReadout(id, { clientX }) {
  const { series, describe } = figures[id];
  const frame = byId(id).parentNode;
  const area = frame.querySelector(".nsewdrag").getBoundingClientRect();
  const [from, to] = byId(id).layout.xaxis.range;
  const pixel = (budget) => area.left + (area.width * (Math.log10(budget) - from)) / (to - from);
  const distance = (budget) => Math.abs(pixel(budget) - clientX);
  const nearest = (budgets) => budgets.filter((own) => pixel(own) > area.left - 1 && pixel(own) < area.right + 1)
    .reduce((best, own) => (distance(best) <= distance(own) ? best : own), NaN);
  // Landmarks, such as the end of a budget, would otherwise be hard to hit.
  const landmark = nearest(series.flatMap(({ landmarks }) => landmarks));
  const budget = distance(landmark) <= SNAP_PIXELS ? landmark : nearest(series.flatMap(({ x }) => x));
  if (!frame.classList.toggle("reading", budget > 0)) return;
  const points = series.map((own) => ({ ...own, at: own.x.indexOf(budget) })).filter(({ at }) => at >= 0)
    .sort((a, b) => b.y[b.at] - a.y[a.at] || 0);
  const rows = describe(points).map((text, i) => row(heading("name", ...named(points[i].style)), cell(text)));
  frame.querySelector(".readout").replaceChildren(element("b", {}, `At ${budgetText(budget)}`), element("table", {}, ...rows));
  frame.style.setProperty("--at", `${pixel(budget) - frame.getBoundingClientRect().left}px`);
  frame.classList.toggle("on-right", pixel(budget) > area.left + area.width / 2);
}

// The page has its own title and legend, which the file needs inside it.
function download(id) {
  const { title, subject } = figures[id];
  const { data: traces, layout } = byId(id);
  const text = asText(`${title}, ${data.suite}${view.scope.where}`);
  const filename = [id, data.suite, view.scope.where.slice(4), subject].join("-").replace(/[^A-Za-z0-9]+/g, "-").slice(0, 150);
  const entries = traces.filter(({ showlegend }) => showlegend !== false).length;
  const titled = { ...layout, title: { text }, showlegend: true, margin: { ...layout.margin, t: 50 } };
  Plotly.downloadImage({ data: traces, layout: titled }, { format: "svg", filename, width: 1000, height: Math.max(560, 150 + 22 * entries) });
}

// Call it once, after the figure was first drawn.
function wireFigure(id) {
  const box = byId(id);
  // With a view box, the print style can scale the figure to the paper.
  const makeScalable = () => all(".main-svg", box).forEach((svg) => svg.setAttribute("viewBox", `0 0 ${box.layout.width} ${box.layout.height}`));
  makeScalable();
  box.on("plotly_afterplot", makeScalable);
  box.on("plotly_relayout", (changes) => Object.keys(changes).some((key) => key.includes("range")) && keepZoom(id));
  // Plotly takes a single tap for a double click.
  let isTouched = false;
  box.on("plotly_doubleclick", () => {
    if (!isTouched) choose({ [`${id}-zoom`]: byId(`${id}-reset`).hidden ? figures[id].widestZoom : null });
  });
  box.onpointermove = box.onpointerdown = (event) => {
    isTouched = event.pointerType === "touch";
    showReadout(id, event);
  };
  box.onpointerleave = ({ pointerType }) => pointerType === "mouse" && box.parentNode.classList.remove("reading");
  byId(`${id}-reset`).onclick = () => {
    choose({ [`${id}-zoom`]: null });
    byId(`${id}-download`).focus();
  };
  byId(`${id}-download`).onclick = () => download(id);
  new ResizeObserver(() => box.clientWidth !== box.layout.width && plot(id, figures[id])).observe(box);
}

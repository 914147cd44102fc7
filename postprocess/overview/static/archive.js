// COCO's archive: the band and the entries behind the ECDF, their search, and the table of places.
"use strict";

const GREY = "#59636e";
const ARCHIVE_MARKS = [
  ["circle-open", "○"], ["square-open", "□"], ["diamond-open", "◇"], ["triangle-up-open", "△"],
  ["triangle-down-open", "▽"], ["triangle-left-open", "◁"], ["triangle-right-open", "▷"],
  ["pentagon-open", "⬠"], ["cross-thin-open", "+"], ["star-open", "☆"], ["hexagon-open", "⬡"],
];
const MOST_FOUND = 12;
// The authors' own results for our solvers.
const NAMESAKES = {
  "shade-lm": "SHADE-LM ", "shade-lm-pop4-to-10": "SHADE-LM-POP4-to-10 ",
  "r-shade": "R-SHADE-10e5-", "r-shade-10e2": "R-SHADE-10e2-",
};

const archive = () => current().archive[byId("group").value];
// Curves can be compared only over the same functions.
const archiveFits = () => Boolean(archive()) && current().wholeGroups.includes(byId("group").value);

function entries() {
  const { entries: numbers = [], curves } = archive() ?? {};
  return numbers.map((number, i) => ({ name: current().archivedNames[number], percents: curves[i].map((v) => v / 10) }));
}

// Those in the legend, each with its mark.
function chosenEntries() {
  const byName = new Map(entries().map((entry) => [entry.name, entry]));
  return [...state.archived]
    .map(([name, drawn], i) => ({ ...byName.get(name), drawn, mark: ARCHIVE_MARKS[i % ARCHIVE_MARKS.length] }))
    .filter(({ name }) => name);
}

function addNamesakes() {
  for (const { solver } of data.algorithms.filter((a) => Object.hasOwn(NAMESAKES, a.solver))) {
    const name = current().archivedNames.find((own) => own.startsWith(NAMESAKES[solver]));
    if (name) state.archived.set(name, data.algorithms.length <= 3);
  }
}

function archiveTraces() {
  if (!archiveFits()) return [];
  const x = data.archiveBudgets;
  const [lower, median, upper, best] = archive().band;
  const line = (name, y, style) => ({ x, y, name, mode: "lines", line: style, hovertemplate: "%{y:.1%}" });
  const band = [
    {
      x: [...x, ...[...x].reverse()], y: [...upper, ...[...lower].reverse()], name: "archive’s quartiles",
      fill: "toself", fillcolor: "rgba(89, 99, 110, 0.14)", mode: "none", hoverinfo: "skip",
    },
    line("archive’s median", median, { color: "#aab2bc", width: 1 }),
    line("archive’s best", best, { color: "#8b949e", width: 1.6 }),
  ];
  const curves = chosenEntries().filter(({ drawn }) => drawn).map(({ name, percents, mark }) => ({
    ...line(asText(name), percents.map((percent) => percent / 100), { color: GREY, width: 1, dash: "dot" }),
    mode: "lines+markers", marker: { color: GREY, symbol: mark[0], size: 8 },
  }));
  return [...(state.band ? band : []), ...curves];
}

function drawEntry(name, drawn = true) {
  state.archived.set(name, drawn);
  byId("archive-search").value = "";
  showArchive();
}

const entryButton = (name, text = name) =>
  element("button", { type: "button", className: "link", disabled: !archiveFits(), onclick: () => drawEntry(name) }, text);

function searchArchive() {
  const spelling = (text) => text.toLowerCase().replace(/[^a-z0-9+]+/g, "");
  const words = byId("archive-search").value.split(/\s+/).map(spelling).filter(Boolean);
  const found = words.length ? entries().filter(({ name }) => words.every((word) => spelling(name).includes(word))) : [];
  found.sort((a, b) => a.name.length - b.name.length);
  const more = found.length > MOST_FOUND ? `and ${found.length - MOST_FOUND} more` : "";
  byId("archive-found").replaceChildren(
    ...found.slice(0, MOST_FOUND).map(({ name }) => entryButton(name)),
    element("span", { className: "note" }, words.length && !found.length ? "No entry has that name." : more),
  );
}

function drawPlaces() {
  const at = Number(byId("archive-budget").value);
  const others = entries().map(({ name, percents }) => ({ name, percent: percents[at] })).sort((a, b) => b.percent - a.percent);
  const neighbour = (entry) => cell(entry ? entryButton(entry.name, `${entry.name}: ${entry.percent.toFixed(1)}`) : "–", "text");
  const placed = Object.entries(archive()?.places ?? {}).filter(([, own]) => own[at]).map(([index, own]) => [index, ...own[at]]);
  const rows = placed.sort((a, b) => b[1] - a[1]).map(([index, percent, place, ties]) => row(
    heading("name", ...named(data.algorithms[index])),
    cell(percent.toFixed(1)), cell(`${place} of ${others.length + 1}`, "best"), cell(ties),
    neighbour(others[place - 2]), neighbour(others[place - 1]),
  ));
  const head = row(
    heading("name", "Algorithm"), ...["Targets reached, %", "Place", "Ties with"].map((text) => heading("", text)),
    heading("text", "Next above"), heading("text", "Next below"),
  );
  fill("places", [head], rows);
}

function showArchive() {
  const fits = archiveFits();
  byId("archive-legend").hidden = byId("band-note").hidden = !fits;
  if (byId("no-archive")) byId("no-archive").hidden = fits || !archive();
  byId("archive-search").placeholder = `Add one of ${entries().length}…`;
  document.querySelector("#archive-legend .toggles").replaceChildren(
    toggle({ name: "Quartiles and best", colour: "#aab2bc", glyph: "▰" }, state.band, () => {
      state.band = !state.band;
      showArchive();
    }),
    ...chosenEntries().map(({ name, drawn, mark }) =>
      toggle({ name, colour: GREY, glyph: mark[1] }, drawn, () => drawEntry(name, !drawn))),
  );
  const lengths = Object.values(archive()?.places ?? {}).map((own) => own.length);
  const budgets = data.archiveBudgets.slice(0, Math.max(0, ...lengths));
  byId("archive").hidden = !lengths.length;
  offer("archive-budget", budgets.map((budget, at) => [at, `${plain(budget)}·D`]), Math.min(...lengths) - 1);
  searchArchive();
  drawPlaces();
  drawEcdf();
}

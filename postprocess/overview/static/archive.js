// COCO's archive and our reference runs: the curves behind the ECDF, their search, and the table of places.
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

const referenceName = (solver) => `${solver} (bbobkit’s run)`;

function references() {
  return current().references.map((own) => {
    const places = own.places[byId("group").value] ?? [];
    const colour = data.papers[own.solver] ?? GREY;
    return { ...own, name: referenceName(own.solver), colour, places, percents: places.map(([percent]) => percent) };
  });
}

// Those in the legend, each with its mark.
function chosenEntries() {
  const byName = new Map([...entries(), ...references()].map((entry) => [entry.name, entry]));
  return [...state.archived]
    .map(([name, drawn], i) => ({ colour: GREY, ...byName.get(name), drawn, mark: ARCHIVE_MARKS[i % ARCHIVE_MARKS.length] }))
    .filter(({ name }) => name);
}

// The authors' results for the report's solvers, and ours for the papers' methods that it lacks.
function chooseEntries() {
  const hasRoom = data.algorithms.length <= 3;
  for (const { solver } of data.algorithms.filter((a) => Object.hasOwn(NAMESAKES, a.solver))) {
    const name = current().archivedNames.find((own) => own.startsWith(NAMESAKES[solver]));
    if (name) state.archived.set(name, hasRoom);
  }
  for (const solver of Object.keys(data.papers)) state.archived.set(referenceName(solver), hasRoom);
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
  const curves = chosenEntries().filter(({ drawn }) => drawn).map(({ name, percents, colour, mark }) => ({
    ...line(asText(name), percents.map((percent) => percent / 100), { color: colour, width: 1, dash: "dot" }),
    mode: "lines+markers", marker: { color: colour, symbol: mark[0], size: 8 },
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
  const fits = ({ name }) => words.every((word) => spelling(name).includes(word));
  const found = words.length ? [...entries(), ...references()].filter(fits) : [];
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
  const placed = [
    ...Object.entries(archive()?.places ?? {}).map(([index, places]) => [data.algorithms[index], places[at]]),
    ...chosenEntries().map(({ name, colour, mark, places }) => [{ name, colour, glyph: mark[1] }, places?.[at]]),
  ].filter(([, place]) => place);
  const rows = placed.sort((a, b) => b[1][0] - a[1][0]).map(([style, [percent, place, ties]]) => row(
    heading("name", ...named(style)),
    cell(percent.toFixed(1)), cell(`${place} of ${others.length + 1}`, "best"), cell(ties),
    neighbour(others[place - 2]), neighbour(others[place - 1]),
  ));
  const head = row(
    heading("name", "Algorithm"), ...["Targets reached, %", "Place", "Ties with"].map((text) => heading("", text)),
    heading("text", "Next above"), heading("text", "Next below"),
  );
  fill("places", [head], rows);
}

function drawCommands() {
  const rows = references().map(({ solver, revision, budget, command }) =>
    row(heading("name", solver), cell(revision), cell(`${plain(budget)}·D`), cell(element("code", {}, command), "text")));
  const head = row(heading("name", "Solver"), heading("", "Revision"), heading("", "Budget"), heading("text", "Command"));
  byId("references").hidden = !rows.length;
  fill("commands", [head], rows);
}

function showArchive() {
  const fits = archiveFits();
  byId("archive-legend").hidden = byId("band-note").hidden = !fits;
  if (byId("no-archive")) byId("no-archive").hidden = fits || !archive();
  byId("archive-search").placeholder = `Add one of ${entries().length}…`;
  const toggles = (areOurs) => chosenEntries().filter(({ solver }) => Boolean(solver) === areOurs)
    .map(({ name, solver, colour, drawn, mark }) =>
      toggle({ name: solver ?? name, colour, glyph: mark[1] }, drawn, () => drawEntry(name, !drawn)));
  byId("reference-toggles").replaceChildren(...toggles(true));
  byId("references-title").hidden = !byId("reference-toggles").children.length;
  byId("archive-toggles").replaceChildren(
    toggle({ name: "Quartiles and best", colour: "#aab2bc", glyph: "▰" }, state.band, () => {
      state.band = !state.band;
      showArchive();
    }),
    ...toggles(false),
  );
  const lengths = Object.values(archive()?.places ?? {}).map((own) => own.length);
  const budgets = data.archiveBudgets.slice(0, Math.max(0, ...lengths));
  byId("archive").hidden = !lengths.length;
  offer("archive-budget", budgets.map((budget, at) => [at, `${plain(budget)}·D`]), Math.min(...lengths) - 1);
  searchArchive();
  drawPlaces();
  drawCommands();
  drawEcdf();
}

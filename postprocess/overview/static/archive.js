// COCO's archive and our reference runs: the curves behind the ECDF, their search, and the table of places.
"use strict";

const ARCHIVE_MARKS = [
  ["circle-open", "○"], ["square-open", "□"], ["diamond-open", "◇"], ["triangle-up-open", "△"],
  ["triangle-down-open", "▽"], ["triangle-left-open", "◁"], ["triangle-right-open", "▷"],
  ["pentagon-open", "⬠"], ["cross-thin-open", "+"], ["star-open", "☆"], ["hexagon-open", "⬡"],
];
const MOST_FOUND = 12;
// How the archive's names start for the authors' own results of bbobkit's solvers.
const NAMESAKES = {
  "shade-lm": "SHADE-LM ", "shade-lm-pop4-to-10": "SHADE-LM-POP4-to-10 ",
  "r-shade": "R-SHADE-10e5-", "r-shade-10e2": "R-SHADE-10e2-",
};

const BAND = { name: "Quartiles and best", colour: "#aab2bc", glyph: "▰" };

const archive = () => view.scope.archive[view.group];
// Curves can be compared only over the same functions.
const archiveFits = () => Boolean(archive()) && view.scope.wholeGroups.includes(view.group);
const referenceName = (solver) => `${solver} (bbobkit’s run)`;

// Returns the archived algorithms that ran the chosen group.
function entries() {
  const { entries: numbers = [], curves } = archive() ?? {};
  return numbers.map((number, i) => ({ name: view.scope.archivedNames[number], percents: curves[i].map((v) => v / 10) }));
}

// Returns the runs of the built-in solvers that ship with bbobkit.
function references() {
  return view.scope.references.map((own) => {
    const places = own.places[view.group] ?? [];
    const colour = data.papers[own.solver] ?? GREY;
    return { ...own, name: referenceName(own.solver), colour, places, percents: places.map(([percent]) => percent) };
  });
}

// Returns the entries and references in the legend: the authors' results for the report's solvers,
// bbobkit's for the papers' methods that the report lacks, and those that the reader has added.
function legendEntries() {
  const { members, archivedNames } = view.scope;
  const namesakes = members.filter(({ solver }) => Object.hasOwn(NAMESAKES, solver))
    .map(({ solver }) => archivedNames.find((name) => name.startsWith(NAMESAKES[solver])));
  const offered = [...namesakes, ...Object.keys(data.papers).map(referenceName)];
  const byName = new Map([...entries(), ...references()].map((entry) => [entry.name, entry]));
  return [...new Set([...offered, ...address().getAll(ARCHIVED[0])])].filter((name) => byName.has(name)).map((name, i) => {
    const [symbol, glyph] = ARCHIVE_MARKS[i % ARCHIVE_MARKS.length];
    const isDrawn = isOn(ARCHIVED, name, members.length <= 3 && offered.includes(name));
    return { colour: GREY, ...byName.get(name), symbol, glyph, isDrawn };
  });
}

// Returns the archive's part of the ECDF: its traces, and its series for the readout.
function archiveCurves() {
  const [traces, series] = [[], []];
  if (!archiveFits()) return { traces, series };
  const x = data.archiveBudgets;
  const add = (style, y, look) => {
    traces.push({ x, y, name: asText(style.name), mode: "lines", ...look });
    series.push({ style, x: x.slice(0, y.length), y, landmarks: x });
  };
  if (isOn(ARCHIVED, BAND.name, true)) {
    const [lower, median, upper, best] = archive().band;
    traces.push({
      x: [...x, ...[...x].reverse()], y: [...upper, ...[...lower].reverse()], name: "archive’s quartiles",
      fill: "toself", fillcolor: "rgba(89, 99, 110, 0.14)", mode: "none",
    });
    add({ ...BAND, name: "archive’s median" }, median, { line: { color: BAND.colour, width: 1 } });
    add({ ...BAND, name: "archive’s best" }, best, { line: { color: "#8b949e", width: 1.6 } });
  }
  for (const own of legendEntries().filter(({ isDrawn }) => isDrawn)) {
    const { colour: color, symbol, percents } = own;
    const look = { mode: "lines+markers", line: { color, width: 1, dash: "dot" }, marker: { color, symbol, size: 8 } };
    add(own, percents.map((percent) => percent / 100), look);
  }
  return { traces, series };
}

function addEntry(name) {
  choose(switched(ARCHIVED, [name], true));
  byId("ecdf").scrollIntoView({ block: "nearest" });
}

function searchArchive() {
  const input = byId("archive-search");
  const spelling = (text) => text.toLowerCase().replace(/[^a-z0-9+]+/g, "");
  const words = input.value.split(/\s+/).map(spelling).filter(Boolean);
  const fits = ({ name }) => words.every((word) => spelling(name).includes(word));
  const found = words.length ? [...entries(), ...references()].filter(fits) : [];
  found.sort((a, b) => a.name.length - b.name.length);
  const more = found.length > MOST_FOUND ? `and ${found.length - MOST_FOUND} more` : "";
  byId("archive-found").replaceChildren(
    ...found.slice(0, MOST_FOUND).map(({ name }) => linkButton(name, () => {
      input.value = "";
      input.focus();
      addEntry(name);
    })),
    element("span", { className: "note" }, words.length && !found.length ? "No entry has that name." : more),
  );
}

function drawPlaces() {
  const placesOf = ({ column }) => archive()?.places[column];
  const lengths = view.scope.members.map(placesOf).filter(Boolean).map(({ length }) => length);
  const budgets = data.archiveBudgets.slice(0, Math.max(0, ...lengths));
  const choices = budgets.map((budget) => [budget, budgetText(budget)]);
  const at = budgets.indexOf(menu("archive-budget", choices, budgets[Math.min(...lengths) - 1]));
  byId("archive").hidden = !lengths.length;
  const others = entries().map(({ name, percents }) => ({ name, percent: percents[at] })).sort((a, b) => b.percent - a.percent);
  const neighbour = (entry, key) => {
    const text = entry ? `${entry.name}: ${entry.percent.toFixed(1)}` : "–";
    return cell(entry && archiveFits() ? linkButton(key, () => addEntry(entry.name), text) : text, "text");
  };
  const placed = [...view.tabled.map((own) => [own, placesOf(own)?.[at]]), ...legendEntries().map((own) => [own, own.places?.[at]])];
  const rows = placed.filter(([, place]) => place).sort((a, b) => b[1][0] - a[1][0]).map(([style, [percent, place, ties]]) => row(
    heading("name", ...named(style)),
    cell(percent.toFixed(1)), cell(`${place} of ${others.length + 1}`, "best"), cell(ties),
    neighbour(others[place - 2], `above ${style.name}`), neighbour(others[place - 1], `below ${style.name}`),
  ));
  const head = row(
    heading("name", "Algorithm"), ...["Targets reached, %", "Place", "Ties with"].map((text) => heading("", text)),
    heading("text", "Next above"), heading("text", "Next below"),
  );
  fill("places", [head], rows);
}

function drawCommands() {
  const rows = references().map(({ solver, revision, budget, command }) =>
    row(heading("name", solver), cell(revision), cell(budgetText(budget)), cell(element("code", {}, command), "text")));
  const head = row(heading("name", "Solver"), heading("", "Revision"), heading("", "Budget"), heading("text", "Command"));
  byId("references").hidden = !rows.length;
  fill("commands", [head], rows);
}

function drawArchive() {
  const fits = archiveFits();
  byId("archive-legend").hidden = byId("band-note").hidden = !fits;
  byId("no-archive").hidden = fits || !archive();
  byId("archive-search").placeholder = `Add one of ${entries().length}…`;
  const entryToggle = (own) => toggle({ ...own, label: own.solver }, own.isDrawn, () => choose(switched(ARCHIVED, [own.name], !own.isDrawn)));
  const listed = [{ ...BAND, isDrawn: isOn(ARCHIVED, BAND.name, true) }, ...legendEntries()];
  byId("reference-toggles").replaceChildren(...listed.filter(({ solver }) => solver).map(entryToggle));
  byId("references-title").hidden = !byId("reference-toggles").children.length;
  byId("archive-toggles").replaceChildren(...listed.filter(({ solver }) => !solver).map(entryToggle));
  searchArchive();
  drawPlaces();
  drawCommands();
}

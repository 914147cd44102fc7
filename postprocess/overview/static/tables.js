// The tables that follow the reader's choices: the heat map, the fixed-budget results and the pairwise tests.
"use strict";

// ColorBrewer's colour-blind safe PuOr scale: the upper bound of the ERT ratio, the background and the ink.
const HEAT = [
  [0.5, "#8073ac", "#fff"], [1, "#d8daeb"], [3, "#fdf6ec"], [10, "#fee0b6"],
  [30, "#fdb863"], [100, "#e08214"], [Number.MAX_VALUE, "#9c4d05", "#fff"], [Infinity, "#4a2403", "#fff"],
];
// By the outcome of a pairwise test for the chosen algorithm: its sign and its class.
const OUTCOMES = { 1: ["+", "better"], 0: ["=", ""], "-1": ["−", "worse"] };

const functionHeading = () => heading("name", data.noun[0].toUpperCase() + data.noun.slice(1));
const functionName = ({ title }) => element("th", { className: "name", title }, title);

// Returns the functions of the chosen group that all algorithms ran, each with its row in the results.
const commonFunctions = () => view.functions.map((own) => [own, view.scope.common.indexOf(own.id)]).filter(([, at]) => at >= 0);

// Returns the function that spells a function's errors in the chosen units.
const speller = ({ scale }, rivals) => (view.showsValues ? valueSpeller(scale, rivals) : errorText);

function paint(node, [, background, colour = ""]) {
  Object.assign(node.style, { background, color: colour });
  return node;
}

function drawHeatScale() {
  const labels = [...HEAT.slice(0, -2).map(([bound]) => `≤ ${bound}`), `> ${HEAT.at(-3)[0]}`, "∞"];
  byId("heat-scale").append(...HEAT.map((step, i) => paint(element("span", {}, labels[i]), step)));
}

// A published ERT comes without `successes`.
function heatCell({ ert, successes, trials }, divisor, who, figure) {
  const own = ert?.[view.target] ?? null;
  if (own === null) return cell("");
  const ratio = own === Infinity ? own : own / divisor;
  let ratioText = ratio < 1e4 ? plain(ratio, 2) : scientific(ratio, 0);
  if (divisor === Infinity && own < Infinity) ratioText = `${scientific(own, 0)}*`;
  const runs = successes ? [`${successes[view.target]}/${trials}`, successes[view.target] / trials] : ["–", null];
  const [text, value] = { ratio: [ratioText, ratio], ert: [plain(own), own], successes: runs }[view.cells];
  const node = cell(figure ? element("a", { href: figure }, text) : text, "heat", value);
  const detail = successes ? `${successes[view.target]} of ${trials} runs succeeded` : "published";
  node.title = `${who}: ${detail}\nERT: ${plain(own)} evaluations\nDivisor: ${plain(divisor)}`;
  return paint(node, HEAT.find(([bound]) => ratio <= bound));
}

function drawHeatMap() {
  const { target, tabled, published } = view;
  const columnHeading = (className, key, ...label) => heading(className, sortButton(key, element("div", {}, ...label)));
  const head = row(
    functionHeading(),
    ...(data.targets.length ? [] : [heading("", view.showsValues ? "Target value" : "Target error")]),
    ...tabled.map((own) => columnHeading("column", own.name, ...named(own))),
    ...published.map(({ name }) => columnHeading("column quiet", `${name} (published)`, `${name} (published)`)),
  );
  const rows = view.functions.map((own) => {
    const { id, title, figure, reference, results, targets } = own;
    const divisor = reference?.[target] ?? Math.min(...Object.values(results).map(({ ert }) => ert[target]));
    const onclick = () => {
      choose({ function: id, "convergence-zoom": null });
      byId("convergence").scrollIntoView({ block: "nearest" });
    };
    return row(
      heading("name", button(`f${id}`, { onclick, title, ariaPressed: own === view.function }, title)),
      ...(data.targets.length ? [] : [cell(speller(own, [[0, targets[target], 1.1 * targets[target]]])(targets[target]), "quiet")]),
      ...tabled.map(({ column, label }) => heatCell(results[column] ?? {}, divisor, label, figure)),
      ...published.map(({ name, functions }) => heatCell({ ert: functions[id] }, divisor, name)),
    );
  });
  fill("heat", [head], rows);
  const columns = tabled.length + published.length;
  byId("heat").classList.toggle("upright", columns > 3);
  byId("functions").classList.toggle("wide", columns > (view.cells === "ratio" ? 6 : 4));
}

const pValue = (p) => (p < 0.001 ? "<.001" : p.toFixed(3).replace(/^0/, "").replace("1.000", "1"));

// Fills the table of Friedman ranks, and returns the test’s result in words.
function drawComparison({ mean_ranks: ranks, points, wins, p_value: p, pairwise }) {
  const { members, common } = view.scope;
  const order = [...members].sort((a, b) => ranks[a.column] - ranks[b.column]);
  const tested = pairwise ? order.map(({ column }) => column) : [];
  const head = row(
    heading("", "No."), heading("name", "Algorithm"),
    ...["Friedman rank", "Formula 1 points", "Best on"].map((text) => heading("column", text)),
    ...tested.map((_, place) => heading("", `vs ${place + 1}`)),
  );
  const rows = order.map(({ column: a }, place) => row(
    cell(place + 1), heading("name", ...named(order[place])),
    cell(ranks[a].toFixed(2)), cell(points[a].toFixed(1)), cell(`${wins[a]} of ${common.length}`),
    ...tested.map((b) => {
      if (a === b) return cell("");
      if (pairwise[a][b] >= 0.05) return cell(pValue(pairwise[a][b]), "quiet");
      const better = ranks[a] < ranks[b];
      return cell(`${better ? "▲" : "▼"}${pValue(pairwise[a][b])}`, better ? "better" : "worse");
    }),
  ));
  fill("friedman", [head], rows);
  byId("friedman").classList.toggle("dense", members.length > 6);
  if (p === null) return `One ${data.noun} is too few for a test.`;
  const test = members.length === 2 ? "The sign test (Friedman’s test for two)" : "Friedman’s test";
  const finding = p < 0.05 ? "finds a difference" : "finds no significant difference";
  return `${test} over ${common.length} ${data.noun}s ${finding} (p ${p < 0.001 ? "< 0.001" : `= ${p.toFixed(3)}`}).`;
}

function drawErrors({ errors, lowest }) {
  const shown = data.statistics.filter((name) => ["all", name].includes(view.statistic));
  const rows = commonFunctions().map(([own, f]) => {
    const errorsOf = (name) => errors[f].map((statistics) => statistics[data.statistics.indexOf(name)]);
    const spell = speller(own, shown.filter((name) => name !== "deviation").map(errorsOf));
    return row(functionName(own), ...view.tabled.flatMap(({ column }) => shown.map((name, i) => {
      const error = errorsOf(name)[column];
      const best = errors[f].length > 1 && name === "mean" && lowest[f][column];
      const className = `${best ? "best" : ""} ${shown.length > 1 && i === 0 ? "opens" : ""}`;
      if (name === "deviation") return cell(scientific(error), className, error);
      return cell(spell(error), className, error === null ? null : error + (view.showsValues ? own.scale.zero : 0));
    })));
  });
  const columns = view.tabled.flatMap((own) => shown.map((name) =>
    heading("column", sortButton(`${name}.${own.name}`, ...(shown.length > 1 ? [name] : named(own))))));
  const spanning = (own) => element("th", { className: "span", colSpan: shown.length }, ...named(own));
  const names = shown.length > 1 ? [row(heading("name"), ...view.tabled.map(spanning))] : [];
  fill("errors", [...names, row(functionHeading(), ...columns)], rows);
}

function exactness({ runs, inexactRuns, largestGap }) {
  if (!inexactRuns) return `The errors of all ${plain(runs)} runs are exact at this very evaluation.`;
  return `Some logs have the error only at intervals. For ${plain(inexactRuns)} of ${plain(runs)} runs the error is an upper bound, logged up to ` +
    `${plain(100 * largestGap, 2)}% of the budget earlier; the others are exact.`;
}

function drawFixedBudget() {
  const result = view.fixed;
  byId("fixed-comparison").hidden = !result?.comparison;
  byId("fixed-summary").textContent = result?.comparison ? drawComparison(result.comparison) : "";
  if (result?.ranksUseFewerRuns) byId("fixed-summary").append(" The numbers of runs differ, so ranks and tests use equally many of each algorithm.");
  byId("exactness").textContent = result ? exactness(result) : "No function was run by all.";
  if (result) drawErrors(result);
  else fill("errors", [], []);
}

function drawPairwise() {
  const { pairwise, members } = view.scope;
  byId("pairwise").hidden = byId("pairwise-link").hidden = !pairwise;
  if (!pairwise) return;
  const { means, deviations, duels } = pairwise;
  const chosen = members.find(({ column }) => !duels[column]);
  const rivals = view.tabled.filter((own) => own !== chosen);
  const rows = commonFunctions().map(([own, f]) => {
    const spell = speller(own, [means.map((byFunction) => byFunction[f])]);
    return row(functionName(own), ...[chosen, ...rivals].map(({ column }) => {
      const [mean, deviation, duel] = [means[column][f], deviations[column][f], duels[column]];
      const isAtFloor = data.floor && mean === 0;
      const node = cell(spell(mean) + (deviation === null || isAtFloor ? "" : ` ± ${scientific(deviation, 1)}`));
      if (!duel) return node;
      node.append(" ", element("b", { className: "sign" }, OUTCOMES[duel.outcomes[f]][0]));
      const title = `p = ${scientific(duel.p[f])}; with Holm’s correction ${scientific(duel.pHolm[f])}`;
      return Object.assign(node, { title, className: OUTCOMES[duel.holmOutcomes[f]][1] });
    }));
  });
  const totals = (title, key) => row(heading("name", title), cell(""), ...rivals.map(({ column }) => cell(duels[column][key].join(" / "))));
  const head = row(functionHeading(), ...[chosen, ...rivals].map((own) => heading("column", ...named(own))));
  fill("duels", [head], rows, [totals(`+ / = / − over all ${data.noun}s`, "totals"), totals("With Holm’s correction", "holmTotals")]);
  for (const label of all(".chosen")) label.textContent = chosen.label;
}

// The tables that follow the reader's choices: the heat map and the fixed-budget results.
"use strict";

// ColorBrewer's colour-blind safe PuOr scale, by the upper bound of the ERT ratio.
const HEAT = [
  [0.5, "#8073ac", "#fff"], [1, "#d8daeb"], [3, "#fdf6ec"], [10, "#fee0b6"],
  [30, "#fdb863"], [100, "#e08214"], [Infinity, "#9c4d05", "#fff"],
];

const row = (...cells) => element("tr", {}, ...cells);
const cell = (text, className = "") => element("td", { className }, text);
const heading = (className, ...children) => element("th", { className }, ...children);

function fill(id, head, rows) {
  byId(id).replaceChildren(element("thead", {}, ...head), element("tbody", {}, ...rows));
}

function paint(node, [, background, colour = ""]) {
  Object.assign(node.style, { background, color: colour });
  return node;
}

function drawHeatScale() {
  const steps = HEAT.map((step, i) => {
    const text = step[0] === Infinity ? `> ${HEAT[i - 1][0]}` : `≤ ${step[0]}`;
    return paint(element("span", {}, text), step);
  });
  byId("heat-scale").replaceChildren(...steps);
}

function heatCell(ert, divisor, detail, figure) {
  if (ert === undefined || ert === null) return cell("");
  const ratio = ert / divisor;
  let text = ratio < 1e4 ? plain(ratio, 2) : scientific(ratio, 0);
  if (ert === Infinity) text = "∞";
  else if (divisor === Infinity) text = `${scientific(ert, 0)}*`;
  const node = cell(figure ? element("a", { href: figure }, text) : text, "heat");
  node.title = `${detail}\nERT: ${plain(ert)} evaluations\nDivisor: ${plain(divisor)}`;
  if (ert === Infinity) node.classList.add("never");
  else paint(node, HEAT.find(([bound]) => ratio <= bound));
  return node;
}

function drawHeatMap() {
  const { members, functions, publishedErt } = current();
  const target = Number(byId("target").value);
  const published = byId("published-ert").checked ? publishedErt : [];
  const head = row(
    heading("name", "Function"),
    ...(data.targets.length ? [] : [heading("", "Error")]),
    ...members.map((index) => heading("column", element("div", {}, ...named(data.algorithms[index])))),
    ...published.map(({ name }) => heading("column quiet", element("div", {}, `${name} (published)`))),
  );
  const rows = functions.map(({ id, name, figure, reference, results, targets }) => {
    const lowest = Math.min(...Object.values(results).map(({ ert }) => ert[target]));
    const divisor = reference ? reference[target] : lowest;
    const button = element("button", { type: "button", value: id }, element("b", {}, `f${id}`), element("span", {}, name));
    button.ariaPressed = String(id) === byId("function").value;
    return row(
      heading("name", button),
      ...(data.targets.length ? [] : [cell(scientific(targets[target], 1), "quiet")]),
      ...members.map((index) => {
        const { ert, successes, trials } = results[index] ?? {};
        const detail = `${data.algorithms[index].name}: ${successes?.[target]} of ${trials} runs succeeded`;
        return heatCell(ert?.[target], divisor, detail, figure);
      }),
      ...published.map((table) => heatCell(table.functions[id][target], divisor, `${table.name}, published`)),
    );
  });
  fill("heat", [head], rows);
  const columns = members.length + published.length;
  byId("heat").classList.toggle("upright", columns > 3);
  byId("functions").classList.toggle("wide", columns > 9);
}

const pValue = (p) => (p < 0.001 ? "<.001" : p.toFixed(3).replace(/^0/, "").replace("1.000", "1"));

function drawComparison({ mean_ranks: ranks, points, wins, p_value: p, pairwise }) {
  const { members, common } = current();
  const order = [...members.keys()].sort((a, b) => ranks[a] - ranks[b]);
  const tested = pairwise ? order : [];
  const head = row(
    heading("", "No."), heading("name", "Algorithm"),
    ...["Friedman rank", "Formula 1 points", "Best on"].map((text) => heading("column", text)),
    ...tested.map((_, place) => heading("", `vs ${place + 1}`)),
  );
  const rows = order.map((a, place) => row(
    cell(place + 1), heading("name", ...named(data.algorithms[members[a]])),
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
  if (p === null) return "One function is too few for a test.";
  const test = members.length === 2 ? "The sign test (Friedman’s test for two)" : "Friedman’s test";
  const finding = p < 0.05 ? "finds a difference" : "finds no significant difference";
  return `${test} over ${common.length} functions ${finding} (p ${p < 0.001 ? "< 0.001" : `= ${p.toFixed(3)}`}).`;
}

function drawErrors({ errors, lowest }) {
  const { members, common, functions } = current();
  const title = (id) => heading("name", state.scope === "all" ? `f${id} ${functions.find((f) => f.id === id).name}` : `f${id}`);
  const choice = byId("statistic").value;
  const shown = [...data.statistics.keys()].filter((s) => choice === "all" || data.statistics[s] === choice);
  const mean = data.statistics.indexOf("mean");
  const number = (f, a, s) => {
    const best = members.length > 1 && s === mean && lowest[f][a];
    return cell(scientific(errors[f][a][s]), `${best ? "best" : ""} ${shown.length > 1 && s === 0 ? "opens" : ""}`);
  };
  const algorithm = (index) => named(data.algorithms[index]);
  if (shown.length === 1) {
    const head = row(heading("name", "Function"), ...members.map((i) => heading("column", ...algorithm(i))));
    const rows = common.map((id, f) => row(title(id), ...members.map((_, a) => number(f, a, shown[0]))));
    fill("errors", [head], rows);
    return;
  }
  const spanning = (index) => element("th", { className: "span", colSpan: shown.length }, ...algorithm(index));
  fill(
    "errors",
    [
      row(heading("name"), ...members.map(spanning)),
      row(heading("name", "Function"), ...members.flatMap(() => shown.map((s) => heading("", data.statistics[s])))),
    ],
    common.map((id, f) => row(title(id), ...members.flatMap((_, a) => shown.map((s) => number(f, a, s))))),
  );
}

function exactness({ runs, inexactRuns, largestGap }) {
  if (!inexactRuns) return `The errors of all ${plain(runs)} runs are exact at this very evaluation.`;
  return `Some logs have the error only at intervals. For ${plain(inexactRuns)} of ${plain(runs)} runs the error is an upper bound, logged up to ` +
    `${plain(100 * largestGap, 2)}% of the budget earlier; the others are exact.`;
}

function drawFixedBudget() {
  const result = current().fixed.find(({ budget }) => String(budget) === byId("budget").value);
  byId("fixed-comparison").hidden = !result?.comparison;
  byId("fixed-summary").textContent = result?.comparison ? drawComparison(result.comparison) : "";
  if (result?.ranksUseFewerRuns) byId("fixed-summary").append(" The numbers of runs differ, so ranks and tests use equally many of each algorithm.");
  byId("exactness").textContent = result ? exactness(result) : "No function was run by all.";
  if (result) drawErrors(result);
  else fill("errors", [], []);
}

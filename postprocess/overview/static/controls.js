// Wires the controls to the figures and tables, and draws the page for the first time.
"use strict";

function flip(set, item) {
  if (!set.delete(item)) set.add(item);
}

function showAlgorithms() {
  for (const button of document.querySelectorAll(".algorithms [aria-pressed]")) {
    button.ariaPressed = !state.hidden.has(Number(button.value));
  }
  drawEcdf();
  drawConvergence();
}

function drawAlgorithmToggles() {
  const { members } = current();
  const setAll = (text, hidden) => element("button", {
    type: "button",
    className: "link",
    onclick: () => {
      state.hidden = new Set(hidden);
      showAlgorithms();
    },
  }, text);
  for (const box of document.querySelectorAll(".algorithms")) {
    box.replaceChildren(...members.map((index) => {
      const button = toggle(data.algorithms[index], !state.hidden.has(index), () => {
        flip(state.hidden, index);
        showAlgorithms();
      });
      return Object.assign(button, { value: index });
    }));
    if (members.length > 3) box.append(setAll("all", []), setAll("none", members));
  }
}

// The hardest target at which most cells of the heat map still hold a number.
function tellingTarget() {
  const cells = current().functions.flatMap(({ results }) => Object.values(results));
  const reached = (target) => cells.filter(({ ert }) => ert[target] < Infinity).length;
  return Math.max(0, current().functions[0].targets.findLastIndex((_, target) => 2 * reached(target) >= cells.length));
}

// On a user's suite each problem has its own targets, which the heat map lists.
function targetName(index, count) {
  if (data.targets.length) return scientific(data.targets[index], 0);
  return `${index + 1} of ${count}${{ 0: ", easy", [count - 1]: ", the hardest" }[index] ?? ""}`;
}

function showFunction() {
  for (const button of byId("heat").querySelectorAll("button")) {
    button.ariaPressed = button.value === byId("function").value;
  }
  drawConvergence();
}

function showFunctions() {
  drawHeatMap();
  drawConvergence(); // Its width depends on the heat map's.
  Plotly.Plots.resize("convergence");
}

function showScope() {
  const { ecdf, functions, fixed, publishedErt, where } = current();
  for (const button of byId("dimensions").children) button.ariaPressed = button.value === state.scope;
  for (const part of document.querySelectorAll("[data-scope]")) part.hidden = part.dataset.scope !== state.scope;
  for (const label of document.querySelectorAll(".where")) label.textContent = where;
  offer("group", data.groups.filter(([group]) => ecdf[0]?.groups[group]));
  offer("function", functions.map(({ id, name }) => [id, `f${id} ${name}`]));
  offer("budget", fixed.map(({ budget }) => [budget, `${plain(budget, 4)}·D`]), fixed.at(-1)?.budget);
  byId("published-ert-label").hidden = !publishedErt.length;
  drawAlgorithmToggles();
  showArchive();
  showFunctions();
  drawFixedBudget();
}

byId("dimensions").addEventListener("click", ({ target }) => {
  if (!target.value) return;
  state.scope = target.value;
  showScope();
});
byId("heat").addEventListener("click", ({ target }) => {
  const button = target.closest("button");
  if (!button) return;
  byId("function").value = button.value;
  showFunction();
  byId("convergence").scrollIntoView({ block: "nearest" });
});
byId("group").addEventListener("change", showArchive);
byId("archive-search").addEventListener("input", searchArchive);
byId("archive-budget").addEventListener("change", drawPlaces);
byId("function").addEventListener("change", showFunction);
byId("target").addEventListener("change", drawHeatMap);
byId("published-ert").addEventListener("change", showFunctions);
byId("budget").addEventListener("change", drawFixedBudget);
byId("statistic").addEventListener("change", drawFixedBudget);

offer("target", current().functions[0].targets.map((_, index, all) => [index, targetName(index, all.length)]), tellingTarget());
offer("statistic", ["all", ...data.statistics].map((name) => [name, name]), data.algorithms.length > 3 ? "mean" : "all");
drawHeatScale();
chooseEntries();
showScope();

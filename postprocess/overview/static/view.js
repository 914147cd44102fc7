// The reader's view of the report. It lives in the address's query alone, which leaves the fragment to
// the section links. A control changes the address, and the whole page is then drawn from it.
"use strict";

// What the address asks for, with defaults in place of what this report does not offer.
const view = {};

const groupOf = (key) => data.groups.find((group) => group.key === key);
const address = () => new URLSearchParams(location.search);

// Puts `changes` into the address as a new step of the history. A value may be a list, or null for the default.
function choose(changes, section) {
  const url = new URL(location);
  for (const [key, value] of Object.entries(changes)) {
    url.searchParams.delete(key);
    for (const item of [value ?? []].flat()) url.searchParams.append(key, item);
  }
  if (section) url.hash = section;
  if (url.href !== location.href) history.pushState(null, "", url);
  drawPage();
}

// The address has two lists of names for each kind of curve: those switched on, and those switched off.
const ALGORITHMS = ["show", "hide"];
const ARCHIVED = ["add", "drop"];

function isOn([on, off], name, byDefault) {
  const query = address();
  return !query.getAll(off).includes(name) && (byDefault || query.getAll(on).includes(name));
}

// Returns the changes to the address that switch some curves on or off.
function switched([on, off], names, wanted) {
  const extended = (key) => [...new Set([...address().getAll(key), ...names])];
  if (!wanted) return { [off]: extended(off) };
  return { [on]: extended(on), [off]: address().getAll(off).filter((name) => !names.includes(name)) };
}

// Fills the menu `id` with [value, text] pairs, and returns the value that the address selects.
function menu(id, choices, fallback = choices[0]?.[0]) {
  const chosen = choices.find(([value]) => String(value) === address().get(id))?.[0] ?? fallback;
  byId(id).replaceChildren(...choices.map(([value, text]) => new Option(text, value, false, value === chosen)));
  byId(id).disabled = choices.length < 2;
  return chosen;
}

// Returns the index of the hardest target at which most cells of the first heat map hold a number.
function defaultTarget() {
  const { functions } = data.scopes[data.firstScope];
  const cells = functions.flatMap(({ results }) => Object.values(results));
  const reached = (target) => cells.filter(({ ert }) => ert[target] < Infinity).length;
  return Math.max(0, functions[0].targets.findLastIndex((_, target) => 2 * reached(target) >= cells.length));
}

// A target is named by its error. On a user's suite each problem has its own, so they are numbered.
function targetChoices() {
  return view.scope.functions[0].targets.map((error, index, { length }) => (data.targets.length
    ? [error, scientific(error, 0)]
    : [index + 1, `${index + 1} of ${length}${{ 0: ", easy", [length - 1]: ", the hardest" }[index] ?? ""}`]));
}

// Sets `view` and all menus from the address.
function readView() {
  const query = address();
  view.dimension = Object.hasOwn(data.scopes, query.get("dimension")) ? query.get("dimension") : data.firstScope;
  const { members, ecdf, functions, fixed, publishedErt } = (view.scope = data.scopes[view.dimension]);
  view.tabled = members.filter(({ name }) => isOn(ALGORITHMS, name, true));
  view.plotted = members.filter(({ name, isPlottedFirst }) => isOn(ALGORITHMS, name, isPlottedFirst));

  const groups = data.groups.filter(({ key }) => key === "all" || ecdf[0]?.groups[key]);
  view.group = menu("group", groups.map(({ key, title }) => [key, title]));
  view.functions = functions.filter(({ id }) => groupOf(view.group).functions.includes(id));
  const chosenId = menu("function", view.functions.map(({ id, title }) => [id, title]));
  view.function = functions.find(({ id }) => id === chosenId);

  const targets = targetChoices();
  const target = menu("target", targets, targets[defaultTarget()][0]);
  view.target = targets.findIndex(([value]) => value === target);
  view.cells = menu("cells", [["ratio", "ERT ratio"], ["ert", "ERT in evaluations"], ["successes", "Successful runs"]]);
  view.published = (byId("published").checked = query.get("published") === "1") ? publishedErt : [];

  const budget = menu("budget", fixed.map((own) => [own.budget, budgetText(own.budget)]), fixed.at(-1)?.budget);
  view.fixed = fixed.find((own) => own.budget === budget);
  view.statistic = menu("statistic", ["all", ...data.statistics].map((name) => [name, name]), members.length > 3 ? "mean" : "all");
  const lacksOptimum = functions.some(({ scale }) => scale && !scale.isOptimum);
  const units = [["error", "Error"], ["value", "Objective value"]];
  view.showsValues = menu("units", units.slice(0, functions[0].scale ? 2 : 1), lacksOptimum ? "value" : "error") === "value";
}

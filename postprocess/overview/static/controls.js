// Draws the whole page from the address, and wires the controls that change it.
"use strict";

// The query from which the page was last drawn.
let drawnQuery;

function drawAlgorithmToggles() {
  const { members } = view.scope;
  const set = (some, wanted) => () => choose(switched(ALGORITHMS, some.map(({ name }) => name), wanted));
  for (const box of all(".algorithms")) {
    box.replaceChildren(...members.map((own) => toggle(own, view.plotted.includes(own), set([own], !view.plotted.includes(own)))));
    if (members.length > 3) box.append(linkButton(" all", set(members, true), "all"), linkButton(" none", set(members, false), "none"));
  }
}

// Beside each table, says what the reader's choices leave out of it, or that it ignores them.
function drawFilterNotes() {
  const hidden = view.scope.members.length - view.tabled.length;
  const sentences = [
    ...(view.group === "all" ? [] : [`Only the group “${groupOf(view.group).title}” is shown. `]),
    ...(hidden ? [`${hidden} ${hidden > 1 ? "algorithms are" : "algorithm is"} hidden. `] : []),
  ];
  for (const note of all(".filtered, .unfiltered")) note.hidden = !sentences.length;
  for (const text of all(".filtered span")) text.textContent = sentences.join("");
}

function drawPage() {
  const focused = document.activeElement;
  const box = focused?.parentElement?.closest("[id]");
  drawnQuery = location.search;
  readView();
  for (const own of byId("dimensions").children) own.ariaPressed = own.value === view.dimension;
  for (const part of all("[data-scope]")) part.hidden = part.dataset.scope !== view.dimension;
  for (const label of all(".where")) label.textContent = view.scope.where;
  for (const label of all(".quantity")) label.textContent = byId("units").selectedOptions[0].text.toLowerCase();
  byId("published").parentNode.hidden = !view.scope.publishedErt.length;
  drawAlgorithmToggles();
  drawFilterNotes();
  drawArchive();
  drawHeatMap();
  drawFixedBudget();
  drawPairwise();
  for (const table of all("table[data-sort]")) {
    sortRows(table);
    useArrowKeys(table);
  }
  // The figures come after the tables, which decide their width.
  drawEcdf();
  drawConvergence();
  all(".scroll").forEach(markCutOff);
  if (box && !focused.isConnected) all("button", box).find(({ name }) => name === focused.name)?.focus({ preventScroll: true });
}

for (const own of byId("dimensions").children) own.onclick = () => choose({ dimension: own.value });
// A zoom on one function's values would mean nothing on another's, or in other units.
for (const select of all("select")) {
  select.onchange = () => {
    const leavesFunction = select.id === "group" && !groupOf(select.value).functions.includes(view.function.id);
    const dropsZoom = leavesFunction || ["function", "units"].includes(select.id);
    choose({ [select.id]: select.value, ...(dropsZoom && { "convergence-zoom": null }) });
  };
}
for (const own of all(".filtered button")) own.onclick = () => choose({ group: null, hide: null });
byId("published").onchange = ({ target }) => choose({ published: target.checked ? 1 : null });
byId("archive-search").oninput = searchArchive;
byId("archive-search").onkeydown = ({ key }) => key === "Enter" && byId("archive-found").querySelector("button")?.click();
// The links after the sentences about the archive lead to the view that those sentences describe.
for (const link of all(".standing a")) {
  link.onclick = (event) => {
    event.preventDefault();
    const { algorithm } = link.dataset;
    const curves = algorithm === undefined ? {} : {
      ...switched(ARCHIVED, Object.keys(data.papers).map(referenceName), true), ...switched(ALGORITHMS, [algorithm], true), "ecdf-zoom": null,
    };
    choose({ group: null, "archive-budget": null, ...curves }, link.hash);
    byId(link.hash.slice(1)).scrollIntoView();
  };
}
for (const box of all(".scroll")) box.onscroll = () => markCutOff(box);
addEventListener("resize", () => all(".scroll").forEach(markCutOff));
addEventListener("beforeprint", () => all(".scroll table").forEach(fitToPaper));
addEventListener("popstate", () => location.search !== drawnQuery && drawPage());

drawHeatScale();
drawPage();
Object.keys(figures).forEach(wireFigure);

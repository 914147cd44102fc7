// What all tables share: building, sorting, the arrow keys, and the sign that some cells are out of sight.
"use strict";

const PRINTED_WIDTH = 680;
const ARROWS = { ArrowLeft: [0, -1], ArrowRight: [0, 1], ArrowUp: [-1, 0], ArrowDown: [1, 0] };

const row = (...cells) => element("tr", {}, ...cells);
const heading = (className, ...children) => element("th", { className }, ...children);
const sortButton = (key, ...children) => button(key, { className: "sort" }, ...children);

// `value` is what the cell sorts by.
function cell(content, className = "", value = null) {
  const node = element("td", { className }, content);
  if (value !== null) node.dataset.value = value;
  return node;
}

function fill(id, head, rows, foot = []) {
  byId(id).replaceChildren(element("thead", {}, ...head), element("tbody", {}, ...rows), element("tfoot", {}, ...foot));
}

// Orders the rows as the address says: `heat-sort=down.NAME` puts the largest in that column first.
// A click on a column's heading goes from that to `up`, and then back to the first order.
function sortRows(table) {
  const parameter = `${table.dataset.sort}-sort`;
  const [, direction, key] = /^(down|up)\.(.*)$/s.exec(address().get(parameter)) ?? [];
  let column = -1;
  for (const control of all(".sort", table)) {
    const own = control.name === key ? direction : "none";
    const next = { none: `down.${control.name}`, down: `up.${control.name}`, up: null }[own];
    control.onclick = () => choose({ [parameter]: next });
    control.closest("th").ariaSort = { down: "descending", up: "ascending" }[own] ?? null;
    if (own !== "none") column = control.closest("th").cellIndex;
  }
  const rows = [...table.tBodies[0].rows];
  rows.forEach((own, index) => (own.firstPlace ??= index));
  const valueOf = ({ cells: { [column]: own } }) => Number(own?.dataset.value ?? parseFloat(own?.textContent));
  // Cells without a number come last.
  const sorted = rows.map((own) => [valueOf(own), own]).sort(([a, first], [b, second]) =>
    isNaN(a) - isNaN(b) || (direction === "up" ? a - b : b - a) || first.firstPlace - second.firstPlace);
  if (sorted.some(([, own], index) => own !== rows[index])) table.tBodies[0].append(...sorted.map(([, own]) => own));
}

// Makes the table a single stop for the Tab key, with the arrow keys moving inside it.
function useArrowKeys(table) {
  const stopAt = (stop) => all("a, button", table).forEach((control) => (control.tabIndex = control === stop ? 0 : -1));
  stopAt(table.querySelector("[aria-pressed=true]") ?? table.querySelector("button"));
  table.onkeydown = (event) => {
    const from = event.target.closest("th, td");
    if (!ARROWS[event.key] || event.altKey || event.metaKey) return;
    event.preventDefault();
    const [down, right] = ARROWS[event.key];
    const cellAt = (steps) => table.rows[from.parentNode.rowIndex + steps * down]?.cells[from.cellIndex + steps * right];
    let steps = 1;
    while (cellAt(steps) && !cellAt(steps).querySelector("a, button")) steps += 1;
    cellAt(steps)?.querySelector("a, button").focus();
  };
  for (const control of all("a, button", table)) control.onfocus = () => stopAt(control);
}

function markCutOff(box) {
  const more = [box.scrollHeight > box.clientHeight + 1 && "rows ↓", box.scrollWidth > box.clientWidth + 1 && "columns →"];
  box.dataset.more = more.filter(Boolean).join(" and ");
  box.classList.toggle("cut", box.scrollWidth > box.scrollLeft + box.clientWidth + 1);
}

// Paper cannot scroll, so the print style shrinks each table by the factor that this sets.
function fitToPaper(table) {
  table.style.width = "min-content";
  table.style.setProperty("--fit", Math.min(1, PRINTED_WIDTH / table.offsetWidth));
  table.style.width = "";
}

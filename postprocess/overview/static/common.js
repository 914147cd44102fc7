// The report's data, what the reader has chosen, and small helpers. Names are only ever set as text.
"use strict";

const INFINITIES = new Map([["inf", Infinity], ["-inf", -Infinity]]);
const data = JSON.parse(document.getElementById("data").textContent, (key, value) =>
  (key !== "name" && key !== "solver" && INFINITIES.get(value)) || value);

const byId = (id) => document.getElementById(id);

const state = {
  // A dimension, or "all".
  scope: document.querySelector("#dimensions [aria-pressed=true]").value,
  hidden: new Set(),
  band: true,
  // By name, the archived algorithms and reference runs in the legend, and whether each is drawn.
  archived: new Map(),
};

const current = () => data.scopes[state.scope];

function element(tag, properties = {}, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

function named({ name, colour, glyph, failures }) {
  const mark = element("span", { className: "mark", ariaHidden: "true" }, glyph);
  mark.style.color = colour;
  // A long label breaks after its underscores and spaces, not at the hyphen of "r-shade".
  const parts = name.split(/(?<=_)|( )/).filter(Boolean)
    .map((part) => (part === " " ? part : element("span", { className: "part" }, part)));
  const failed = failures?.[state.scope];
  const badge = failed ? [" ", element("span", { className: "failures" }, `${plain(failed)} failed`)] : [];
  return [mark, ...parts, ...badge];
}

function toggle(style, pressed, onClick) {
  const button = element("button", { type: "button", onclick: onClick }, ...named(style));
  button.ariaPressed = pressed;
  return button;
}

// Keeps the reader's choice if it is still on offer.
function offer(id, choices, fallback = choices[0]?.[0]) {
  const select = byId(id);
  const kept = choices.some(([value]) => String(value) === select.value) ? select.value : fallback;
  select.replaceChildren(...choices.map(([value, text]) => new Option(text, value)));
  select.value = kept;
  select.disabled = choices.length < 2;
}

function plain(value, digits = 3) {
  if (value === Infinity) return "∞";
  const options = value >= 10 ** digits ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: digits };
  return value.toLocaleString("en-US", options);
}

function scientific(value, decimals = 2) {
  if (value === null) return "–";
  if (Math.abs(value) === Infinity) return value > 0 ? "∞" : "−∞";
  return value === 0 ? "0" : value.toExponential(decimals).replaceAll("-", "−");
}

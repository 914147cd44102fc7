// The report's data, and helpers that build elements. Names are only ever set as text.
"use strict";

// JSON has no infinity, so lists of numbers spell it as text.
const INFINITIES = new Map([["inf", Infinity], ["-inf", -Infinity]]);
const data = JSON.parse(document.getElementById("data").textContent, function revive(_, value) {
  return (Array.isArray(this) && INFINITIES.get(value)) || value;
});

const byId = (id) => document.getElementById(id);
const all = (selector, root = document) => [...root.querySelectorAll(selector)];

function element(tag, properties = {}, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

// A button's name must be unique in its box: the focus returns to it by name after a redraw.
const button = (name, properties, ...children) => element("button", { type: "button", name, ...properties }, ...children);
const linkButton = (name, onclick, text = name) => button(name, { className: "link", onclick }, text);
const toggle = (style, ariaPressed, onclick) => button(style.name, { ariaPressed, onclick }, ...named(style));

// Returns the nodes that show a curve's marker, its label and its number of failed runs.
function named({ name, label = name, colour, glyph, failures }) {
  const mark = element("span", { className: "mark", ariaHidden: "true" }, glyph);
  mark.style.color = colour;
  // A long label breaks after its underscores and spaces, not at the hyphen of "r-shade".
  const parts = label.split(/(?<=_)|( )/).filter(Boolean)
    .map((part) => (part === " " ? part : element("span", { className: "part" }, part)));
  const badge = failures ? [" ", element("span", { className: "failures" }, `${plain(failures)} failed`)] : [];
  return [mark, ...parts, ...badge];
}

"use strict";
// Building elements. Text only ever enters the page as text nodes and attribute values.

const INK = "#1c2733", MUTED = "#5f6b7a", GRID = "#e6eaef", UNMATCHED = "#aab3bf";
const SIDE_COLOURS = ["#c8372d", "#1f6fb4"];
const SIDE_LETTERS = ["α", "β"];
const SIDE_CLASSES = ["alpha", "beta"];
const FONT = "Inter, 'Helvetica Neue', Arial, sans-serif";

/** A function becomes a listener; a null or false attribute or child is left out. */
function filled(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") node.addEventListener(name, value);
    else if (value != null && value !== false) node.setAttribute(name.replaceAll("_", "-"), value);
  }
  node.append(...children.flat(Infinity).filter((child) => child != null && child !== false));
  return node;
}

function html(tag, attributes = {}, ...children) {
  return filled(document.createElement(tag), attributes, children);
}

function svg(tag, attributes = {}, ...children) {
  return filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

function refill(node, ...children) {
  node.replaceChildren();
  return filled(node, {}, children);
}

function button(words, click, attributes = {}) {
  return html("button", { type: "button", click, ...attributes }, words);
}

function download(name, type, text) {
  const href = URL.createObjectURL(new Blob([text], { type }));
  html("a", { href, download: name.replace(/[^\w.-]+/g, "_") }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}

function saveSvg(drawing, name) {
  const copy = drawing.cloneNode(true);
  const { width, height } = drawing.viewBox.baseVal;
  filled(copy, { width, height }, []).prepend(svg("rect", { width, height, fill: "white" }));
  download(`${name}.svg`, "image/svg+xml", new XMLSerializer().serializeToString(copy));
}

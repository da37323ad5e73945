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
  for (const child of children.flat(Infinity)) if (child != null && child !== false) node.append(child);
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

const count = new Intl.NumberFormat("en").format;

function counted(number, one, several = `${one}s`) {
  return `${count(number)} ${number === 1 ? one : several}`;
}

function clamp(value, low, high) {
  return Math.min(Math.max(value, low), high);
}

/** A Map from each key to its items, in their order. */
function grouped(items, keyOf) {
  const groups = new Map();
  for (const item of items) {
    const key = keyOf(item);
    if (groups.has(key)) groups.get(key).push(item);
    else groups.set(key, [item]);
  }
  return groups;
}

/** A button that copies `text()`. Where the browser forbids that, it shows the text to copy by hand. */
function copyButton(words, text, attributes) {
  const self = button(words, async () => {
    try {
      await navigator.clipboard.writeText(text());
      self.textContent = "Copied";
      setTimeout(() => { self.textContent = words; }, 1500);
    } catch {
      prompt("Copy this:", text());
    }
  }, attributes);
  return self;
}

// What the network, the contact map and the structure share: a link's look, and a drawing to drag.

const SELF_COLOUR = "#1f6fb4", BETWEEN_COLOUR = "#e08a1e", UNMEASURED = "#9aa5b3", UNSURE = "#a58bc9";
const SINGLE_COLOURS = { looplink: "#7b52ab", monolink: "#4c5866", unknownpartner: "#d0489b" };
const WITHIN_REACH = [[31, 78, 170], [23, 170, 140]], BEYOND_REACH = [[240, 130, 30], [175, 25, 35]];
const CROWD = 150; // with more lines than this, each is thinner and has no wider margin to click on
const DRAG_PIXELS = 4, ZOOM_STEP = 1.6;

function distanceColour(distance, reach, tooFar = distance > reach) {
  const [from, to] = tooFar ? BEYOND_REACH : WITHIN_REACH, share = clamp(distance / reach - tooFar, 0, 1);
  return `rgb(${from.map((value, at) => Math.round(value + share * (to[at] - value))).join(",")})`;
}

function linkColour(link, structure) {
  if (link.product !== "crosslink") return SINGLE_COLOURS[link.product];
  if (!structure) return link.kind === "self" ? SELF_COLOUR : BETWEEN_COLOUR;
  if (link.distance === undefined) return UNMEASURED;
  return link.tooFar && link.unsure ? UNSURE : distanceColour(link.distance, structure.reach, Boolean(link.tooFar));
}

/** The names and colours of what `links` hold. */
function linkKeys(links, data) {
  const { structure } = data, some = (test) => links.some((link) => link.product === "crosslink" && test(link));
  const keys = structure ? [
    some((link) => link.distance >= 0 && !link.tooFar) && ["Within reach", distanceColour(0.7, 1)],
    some((link) => link.tooFar && !link.unsure) && ["Beyond reach", distanceColour(1.4, 1)],
    some((link) => link.tooFar && link.unsure) && ["Beyond reach, but pLDDT below 70", UNSURE],
    some((link) => link.distance === undefined) && ["Not measured", UNMEASURED],
  ] : [some((link) => link.kind === "self") && ["Self", SELF_COLOUR], some((link) => link.kind !== "self") && ["Between proteins", BETWEEN_COLOUR]];
  const singles = Object.entries(SINGLE_COLOURS).filter(([product]) => links.some((link) => link.product === product));
  return [...keys.filter(Boolean), ...singles.map(([product, colour]) => [data.products[product], colour])];
}

function drawKeys(keys, x, y) {
  return keys.map(([name, fill]) => {
    const parts = [svg("rect", { x, y: y - 9, width: 10, height: 10, rx: 2, fill }), svg("text", { x: x + 14, y, fill: MUTED, font_size: 11.5 }, name)];
    x += 30 + 5.6 * name.length;
    return parts;
  });
}

function linkRemarks(link) {
  return [
    link.adjacent && "adjacent peptides", link.two_copies && "needs two copies",
    link.ambiguous && "ambiguous place", link.unsure && "low pLDDT",
  ].filter(Boolean);
}

function linkHint(link) {
  const kind = { looplink: "loop link", monolink: "mono-link", unknownpartner: "unknown partner" }[link.product];
  return [link.title, kind, counted(link.csms, "CSM"), link.distance >= 0 && `${link.distance.toFixed(1)} Å`, ...linkRemarks(link)].filter(Boolean).join(", ");
}

/** A line that can be clicked, among so many `others`. Its width grows with `weight`. */
function drawLine(d, stroke, weight, others, hint, attributes) {
  const width = Math.min(4.5, 1.4 + Math.log2(weight) / 2) * Math.min(1, CROWD / others) ** 0.35;
  const line = { d, fill: "none", stroke, stroke_width: width.toFixed(1), stroke_linecap: "round", stroke_opacity: others > CROWD ? 0.55 : 0.85 };
  if (others > CROWD) return svg("path", { class: "line", ...line, ...attributes }, svg("title", {}, hint));
  return svg("g", { class: "line", ...line, d: null, ...attributes }, svg("title", {}, hint),
    svg("path", { d, stroke_opacity: 0, stroke_width: 7, stroke_dasharray: "none" }), svg("path", { d }));
}

function drawLink(d, link, structure, others) {
  return drawLine(d, linkColour(link, structure), link.csms, others, linkHint(link), { data_link: link.number, stroke_dasharray: link.ambiguous && "5 5" });
}

function point(x, y) {
  return `${x.toFixed(1)} ${y.toFixed(1)}`;
}

/**
 * A card with an SVG that can be dragged and zoomed. A subclass gives `parts()`, `home()`,
 * `zoom(factor, x, y)` and `dragged(dx, dy, firstEvent, firstX, firstY)`, in the drawing's own units.
 */
class Drawing {
  constructor(root, data, title, width, height) {
    Object.assign(this, { root, data, width, height });
    this.drawing = svg("svg", { class: "movable", font_family: FONT, font_size: 12, fill: INK, role: "img", aria_label: title, pointerdown: (event) => this.drag(event) });
    this.drawing.addEventListener("wheel", (event) => {
      if (!event.ctrlKey && !event.metaKey) return; // a plain wheel scrolls the page
      event.preventDefault();
      this.zoom(Math.exp(-clamp(event.deltaY, -40, 40) / 100), ...this.place(event));
      this.drawSoon();
    }, { passive: false });
    this.drawing.addEventListener("click", (event) => this.wasDragged && event.stopImmediatePropagation(), { capture: true });
    const step = (words, factor, hint) => button(words, () => { this.zoom(factor); this.draw(); }, { title: `${hint} (or Ctrl and the wheel)` });
    this.tools = html("span", { class: "tools" });
    this.note = html("p", { class: "note" });
    root.append(html("div", { class: "controls" }, html("h3", {}, title), this.tools, html("span", { class: "gap" }),
      step("+", ZOOM_STEP, "Zoom in"), step("−", 1 / ZOOM_STEP, "Zoom out"), button("Reset", () => { this.home(); this.draw(); }),
      button("Save SVG", () => saveSvg(this.drawing, title))), this.drawing, this.note);
    root.hidden = false;
  }

  place(event) {
    const box = this.drawing.getBoundingClientRect(), scale = this.width / box.width;
    return [(event.clientX - box.left) * scale, (event.clientY - box.top) * scale];
  }

  drag(start) {
    if (start.button) return;
    const dragging = new AbortController(), on = (name, listener) => document.addEventListener(name, listener, { signal: dragging.signal });
    const origin = this.place(start);
    let last = origin;
    this.wasDragged = false;
    on("pointermove", (event) => {
      this.wasDragged ||= Math.hypot(event.clientX - start.clientX, event.clientY - start.clientY) > DRAG_PIXELS;
      if (!this.wasDragged) return;
      const now = this.place(event);
      this.dragged(now[0] - last[0], now[1] - last[1], start, ...origin);
      last = now;
      this.drawSoon();
    });
    for (const name of ["pointerup", "pointercancel"]) on(name, () => dragging.abort());
  }

  drawSoon() {
    this.frame ??= requestAnimationFrame(() => { this.frame = null; this.draw(); });
  }

  draw() {
    const parts = this.parts();
    refill(filled(this.drawing, { viewBox: `0 0 ${this.width} ${this.height}` }, []), svg("g", {}, parts));
  }

  message(words) {
    refill(this.note);
    return svg("text", { x: this.width / 2, y: this.height / 2, text_anchor: "middle", fill: MUTED, font_size: 14 }, words);
  }
}

/** A part of a sequence, from `low` to `high`, that zooms and pans within the whole. */
class Stretch {
  constructor(length) {
    Object.assign(this, { length, low: 0.5, high: length + 0.5 });
  }

  get size() {
    return this.high - this.low;
  }

  shows(position) {
    return position >= this.low && position <= this.high;
  }

  /** From 0 at the left end of what is shown to 1 at its right. */
  share(position) {
    return (position - this.low) / this.size;
  }

  /** The residue at `share` stays where it is. */
  zoom(factor, share = 0.5) {
    const size = clamp(this.size / factor, Math.min(20, this.length), this.length);
    this.low += clamp(share, 0, 1) * (this.size - size);
    this.high = this.low + size;
    this.pan(0);
  }

  pan(share) {
    const { size } = this;
    this.low = clamp(this.low - share * size, 0.5, this.length + 0.5 - size);
    this.high = this.low + size;
  }

  ticks(most) {
    return roundTicks(this.low, this.high, most).filter(Number.isInteger);
  }
}

// The spectrum viewer: one SVG, so that it saves as it looks, and the controls above it.

const VIEWER_WIDTH = 1160, NARROWEST_MZ = 2;
const KEY = "+α, +β: with the other peptide · *: with the whole linker · ◆: signature peak";
const SERIES_ORDER = ["a", "b", "c", "y", "z", "signature", "precursor"];

/** The fields of an ion, in the order in which viewer.py writes them. */
function ionsOf(spectrum) {
  return spectrum.ions
    .map(([side, series, number, charge, carries, change, mz, peaks]) => ({ side, series, number, charge, carries, change, mz, peaks }))
    .sort((a, b) => a.side - b.side);
}

class Viewer {
  constructor(root, data) {
    this.root = root;
    this.data = data;
    this.off = new Set(["root"]); // the toggles that are off; they hold from match to match
    this.controls = html("div", { class: "controls" });
    this.canvas = html("div", { pointerdown: (event) => this.drag(event), dblclick: () => this.zoom(null) });
    this.ions = html("div", { class: "scroll" });
    this.cells = html("dl");
    this.ionDetails = html("details", {}, html("summary", {}, "Matched ions"), this.ions);
    const cellDetails = html("details", {}, html("summary", {}, "All columns of this match"), this.cells);
    root.append(this.controls, this.canvas, html("div", { class: "more" }, this.ionDetails, cellDetails, html("small", {}, KEY)));
  }

  show(row) {
    this.row = row;
    this.root.hidden = row === undefined;
    if (row === undefined) return;
    this.match = this.data.matches[row];
    this.ionDetails.hidden = !this.match;
    refill(this.cells, this.data.names.filter((name) => this.data.text(name, row)).map((name) => [
      html("dt", { title: this.data.meanings[name] }, name), html("dd", {}, this.data.text(name, row)),
    ]));
    if (this.match) return this.choose(this.match.spectra[0]);
    refill(this.controls, html("b", {}, this.title()));
    refill(this.canvas, html("p", { class: "note" }, "This match's spectrum is not embedded; the note under the table says why."));
  }

  title() {
    return ["#end1", "#end2"].map((name) => this.data.text(name, this.row)).filter(Boolean).join(" – ");
  }

  choose(spectrum) {
    this.spectrum = spectrum;
    this.listIons();
    this.zoom(null);
  }

  /** To a range of m/z, or out to the whole spectrum. */
  zoom(range) {
    const { mz } = this.spectrum;
    const first = mz[0] ?? 0, last = mz.at(-1) ?? 0, margin = 10 + 0.02 * (last - first);
    const [low, high] = range ?? [-Infinity, Infinity];
    const widen = Math.max(0, NARROWEST_MZ - (high - low)) / 2;
    this.range = [Math.max(low - widen, first - margin), Math.min(high + widen, last + margin)];
    this.zoomed = this.range[0] > first - margin || this.range[1] < last + margin;
    this.draw();
  }

  zoomBy(factor) {
    const [low, high] = this.range, middle = (low + high) / 2, half = (high - low) / 2 / factor;
    this.zoom([middle - half, middle + half]);
  }

  drag(start) {
    const drawing = this.canvas.querySelector("svg");
    if (!drawing || start.button) return;
    const box = drawing.getBoundingClientRect(), [low, high] = this.range;
    const at = (event) => Math.min(Math.max(((event.clientX - box.left) / box.width) * VIEWER_WIDTH, PLOT.left), PLOT.right);
    const span = (event) => [at(start), at(event)].sort((a, b) => a - b);
    const band = drawing.appendChild(svg("rect", { y: this.plotTop, height: PLOT.peaks, fill: SIDE_COLOURS[1], opacity: 0.12 }));
    const dragging = new AbortController();
    const on = (name, listener) => document.addEventListener(name, listener, { signal: dragging.signal });
    const stop = () => { dragging.abort(); band.remove(); };
    on("pointermove", (event) => filled(band, { x: span(event)[0], width: span(event)[1] - span(event)[0] }, []));
    on("pointercancel", stop);
    on("pointerup", (event) => {
      stop();
      const [from, to] = span(event);
      if (to - from > 4) this.zoom([from, to].map((x) => low + ((x - PLOT.left) / (PLOT.right - PLOT.left)) * (high - low)));
    });
  }

  draw() {
    const { spectrum, off, match: { peptides } } = this;
    const every = ionsOf(spectrum);
    const ions = every.filter((ion) => !off.has(ion.series) && !(ion.change && off.has("losses")) &&
      (ion.series === "precursor" || peptides.length === 1 || !off.has(SIDE_CLASSES[ion.side])));
    const [sequences, sequencesHeight] = drawSequences(peptides, ions, this.data.text("linker", this.row), VIEWER_WIDTH);
    const [peaks, peaksHeight] = drawSpectrum(spectrum, ions, peptides, { range: this.range, root: !off.has("root"), showMz: !off.has("mz") });
    const top = 56;
    this.plotTop = top + sequencesHeight;
    const looks = { viewBox: `0 0 ${VIEWER_WIDTH} ${Math.ceil(this.plotTop + peaksHeight)}`, font_family: FONT, font_size: 13, fill: INK };
    refill(this.canvas, svg("svg", { ...looks, role: "img", aria_label: `Annotated spectrum of ${this.title()}` },
      svg("text", { x: 4, y: 18, font_size: 17, font_weight: 600 }, this.title()),
      svg("text", { x: 4, y: 36, font_size: 12, fill: MUTED }, this.subtitle()),
      svg("g", { transform: `translate(0 ${top})` }, sequences),
      svg("g", { transform: `translate(0 ${this.plotTop})` }, peaks)));
    this.drawControls(every);
  }

  subtitle() {
    const { spectrum } = this, cell = (name) => this.data.text(name, this.row);
    const own = spectrum === this.match.spectra[0];
    return [
      cell("run"),
      spectrum.scan == null ? own && cell("spectrum_id") : `scan ${spectrum.scan}`,
      spectrum.kind,
      spectrum.precursor && `precursor m/z ${spectrum.precursor}${own && cell("charge") ? ` (${cell("charge")}+)` : ""}`,
      `score ${formatNumber(Number(cell(this.data.score)))}`,
      `${Math.round(100 * spectrum.explained)}% of intensity explained`,
      cell("distance") && `Cα–Cα ${Number(cell("distance")).toFixed(1)} Å`,
      cell("adjacent") === "true" && "adjacent peptides",
      cell("accepted") === "false" && "not accepted",
      spectrum.leftOut && `${spectrum.leftOut} low peaks left out`,
    ].filter(Boolean).join("  ·  ");
  }

  drawControls(ions) {
    const { spectra, peptides } = this.match;
    const toggle = (key, words, attributes) => button(words, () => {
      if (!this.off.delete(key)) this.off.add(key);
      this.draw();
      this.controls.querySelector(`[data-toggle="${key}"]`).focus({ preventScroll: true });
    }, { aria_pressed: String(!this.off.has(key)), data_toggle: key, ...attributes });
    const tab = (each) => button(each.scan == null ? `${each.kind}, m/z ${each.precursor}` : `${each.kind}, scan ${each.scan}`, () => this.choose(each), { class: "tab", aria_pressed: String(each === this.spectrum) });
    refill(this.controls,
      peptides.length > 1 && SIDE_CLASSES.map((key, side) => toggle(key, SIDE_LETTERS[side], { class: key })),
      SERIES_ORDER.filter((series) => ions.some((ion) => ion.series === series)).map((series) => toggle(series, series)),
      toggle("losses", "losses"), toggle("mz", "m/z"), toggle("root", "√", { title: "Square-root intensity axis" }),
      html("span", { class: "gap" }),
      html("small", {}, "Drag to zoom"),
      button("+", () => this.zoomBy(2), { title: "Zoom in" }),
      button("−", () => this.zoomBy(0.5), { title: "Zoom out", disabled: !this.zoomed }),
      button("Reset", () => this.zoom(null), { disabled: !this.zoomed }),
      button("Save SVG", () => saveSvg(this.canvas.firstChild, `${this.data.text("run", this.row)}_${this.spectrum.scan ?? this.row}`)),
      spectra.length > 1 && html("div", { class: "tabs" }, html("small", {}, "Spectra of this precursor"), spectra.map(tab)));
  }

  listIons() {
    const { spectrum, match: { peptides } } = this;
    const heads = ["Peptide", "Ion", "Charge", "Measured m/z", "Calculated m/z", `Error (${spectrum.tolerance.ppm ? "ppm" : "Da"})`];
    const rows = ionsOf(spectrum).map((ion) => {
      const [letter, number, , rest] = ionName(ion, peptides);
      const side = ion.series === "precursor" ? "" : SIDE_LETTERS[ion.side];
      return [side, letter + number + rest, ion.charge, spectrum.mz[ion.peaks[0]].toFixed(4), ion.mz.toFixed(4), errorOf(ion, spectrum).toFixed(2)];
    });
    const line = (tag, cells) => html("tr", {}, cells.map((cell, place) => html(tag, { class: place > 1 && "number" }, cell)));
    refill(this.ions, html("table", {}, line("th", heads), rows.map((cells) => line("td", cells))));
  }
}

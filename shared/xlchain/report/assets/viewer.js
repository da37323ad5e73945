// The spectrum viewer: one SVG, so that it saves as it looks, and the controls above it.

const VIEWER_WIDTH = 1160, NARROWEST_MZ = 2;
const MOST_LEAD = 100; // the search states no larger delta_score
const KEY = "+α, +β: with the other peptide · *: with the whole linker · ◆: signature peak";
const PRODUCT_WORDS = {
  crosslink: "cross-link", noncovalent: "non-covalent pair", looplink: "loop link", monolink: "mono-link", linear: "linear peptide",
  unknownpartner: "link to an unknown partner",
};
const SERIES_ORDER = ["a", "b", "c", "y", "z", "signature", "precursor"];

const FOR_VIEWER = [
  "run", "spectrum_id", "engine", "linker", "label", "adduct", "calculated_mass", "delta_score",
  "runner_up", "runner_up_product", "runner_up_proteins",
];

/** The fields of an ion, in the order in which viewer.py writes them. */
function ionsOf(spectrum, reading) {
  return spectrum.ions[reading]
    .map(([side, series, number, charge, carries, change, mz, peaks]) => ({ side, series, number, charge, carries, change, mz, peaks }))
    .sort((a, b) => a.side - b.side);
}

class Viewer {
  constructor(root, data) {
    this.root = root;
    this.data = data;
    this.off = new Set(["root"]); // the toggles that are off; they hold from match to match
    this.steps = html("div", { class: "controls" });
    this.controls = html("div", { class: "controls" });
    this.canvas = html("div", { pointerdown: (event) => this.drag(event), dblclick: () => this.match && this.zoom(null) });
    this.ions = html("div", { class: "scroll" });
    this.cells = html("dl");
    this.ionDetails = html("details", {}, html("summary", {}, "Matched ions"), this.ions);
    this.cellDetails = html("details", { toggle: () => this.listCells() }, html("summary", {}, "All columns of this match"), this.cells);
    root.append(this.steps, this.controls, this.canvas, html("div", { class: "more" }, this.ionDetails, this.cellDetails, html("small", {}, KEY)));
  }

  /** `row` stands at `place` among so many `others`. `tab` picks one of its spectra. */
  async show(row, place, others, tab = 0) {
    this.wanted = row;
    const [match] = await Promise.all([this.data.match(row), this.data.load(FOR_VIEWER)]);
    if (row !== this.wanted) return; // the reader has moved on
    Object.assign(this, { row, match, place, others, reading: 0, spectrum: null });
    this.root.hidden = row === undefined;
    if (row === undefined) return;
    this.ionDetails.hidden = !match;
    this.listCells();
    if (match) return this.choose(match.spectra[tab] ?? match.spectra[0]);
    this.drawSteps();
    refill(this.controls, html("b", {}, this.title()), html("small", {}, this.findings()));
    refill(this.canvas, html("p", { class: "note" }, "This match's spectrum is not embedded; the note under the table says why."));
  }

  async listCells() {
    if (!this.cellDetails.open) return;
    const { data } = this;
    await data.load(data.names);
    refill(this.cells, data.names.filter((name) => this.cell(name)).map((name) => [html("dt", { title: data.meanings[name] }, name), html("dd", {}, this.cell(name))]));
  }

  cell(name) {
    return this.data.text(name, this.row);
  }

  title() {
    return this.reading ? `Runner-up to ${this.data.title(this.row)}` : this.data.title(this.row);
  }

  /** It names the run and the spectrum, so it also holds in a report that is made again. */
  address() {
    const tab = this.match?.spectra.indexOf(this.spectrum) ?? 0, engine = this.cell("engine");
    return `#${new URLSearchParams({ run: this.cell("run"), spectrum: this.cell("spectrum_id"), ...(engine && { engine }), ...(tab > 0 && { tab }) })}`;
  }

  /** The row and tab of an address; null if it is none, or names a match that the page lacks. */
  async addressed(hash) {
    const { data } = this, given = new URLSearchParams(hash.slice(1)), notice = byId("no-such-spectrum");
    notice.hidden = true;
    if (!given.has("spectrum")) return null;
    await data.load(FOR_VIEWER);
    const columns = Object.entries({ spectrum: "spectrum_id", run: "run", engine: "engine" }).filter(([key]) => given.has(key));
    const row = data.linkOf.findIndex((_, each) => columns.every(([key, name]) => data.text(name, each) === given.get(key)));
    if (row >= 0) return { row, tab: Number(given.get("tab")) };
    refill(notice, `This report has no match for spectrum ${given.get("spectrum")} of run ${given.get("run") ?? "any"}.`).hidden = false;
    byId("matches").scrollIntoView();
    return null;
  }

  drawSteps() {
    const { place, others } = this, address = this.address();
    const step = (words, by, title) => button(words, async () => {
      await this.step(by);
      this.steps.querySelector(`[title="${title}"]`).focus({ preventScroll: true });
    }, { title, disabled: place + by < 0 || place + by >= others });
    refill(this.steps,
      step("‹", -1, "Previous match"), step("›", 1, "Next match"), html("small", {}, `${count(place + 1)} of ${count(others)}`),
      html("span", { class: "gap runner-up" }, this.runnerUp()),
      html("a", { href: address, id: "address", title: "Opens this report at this spectrum" }, "Address"),
      copyButton("Copy", () => new URL(address, location.href).href, { title: "Copy this spectrum's address" }));
  }

  runnerUp() {
    const { data, row } = this, peptides = data.items("runner_up", row), lead = this.cell("product") !== "unknownpartner" && this.cell("delta_score");
    if (!peptides.length) return data.has("runner_up") && html("small", {}, "No runner-up");
    const proteins = data.items("runner_up_proteins", row), isDecoy = proteins.some((name) => name.startsWith("DECOY_"));
    const words = [
      peptides.map((peptide) => peptide.replace(/\[[^\]]*\]|-/g, "")).join(" – "),
      `${isDecoy ? "decoy " : ""}${PRODUCT_WORDS[this.cell("runner_up_product").toLowerCase()] ?? ""}`, lead && `log odds ${lead >= MOST_LEAD ? "at least " : ""}${formatNumber(Number(lead))} lower`,
    ].filter(Boolean).join(", ");
    const compare = () => { this.reading = 1 - this.reading; this.listIons(); this.draw(); };
    return [
      this.match?.peptides.length > 1 ? button("Runner-up", compare, { aria_pressed: String(this.reading === 1), title: "Annotate the spectrum with the runner-up" }) : html("small", {}, "Runner-up:"),
      html("small", { id: "runner-up", title: [...peptides, ...proteins].join("\n") }, words),
    ];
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
    const { spectrum, off } = this, peptides = this.match.peptides[this.reading];
    const every = ionsOf(spectrum, this.reading);
    const ions = every.filter((ion) => !off.has(ion.series) && !(ion.change && off.has("losses")) &&
      (ion.series === "precursor" || peptides.length === 1 || !off.has(SIDE_CLASSES[ion.side])));
    const [sequences, sequencesHeight] = drawSequences(peptides, ions, this.linkWords(), VIEWER_WIDTH);
    const [peaks, peaksHeight] = drawSpectrum(spectrum, ions, peptides, { range: this.range, root: !off.has("root"), showMz: !off.has("mz") });
    const findings = this.findings(), top = findings ? 68 : 52;
    this.plotTop = top + sequencesHeight;
    const looks = { viewBox: `0 0 ${VIEWER_WIDTH} ${Math.ceil(this.plotTop + peaksHeight)}`, font_family: FONT, font_size: 13, fill: INK };
    refill(this.canvas, svg("svg", { ...looks, role: "img", aria_label: `Annotated spectrum of ${this.title()}` },
      svg("text", { x: 4, y: 18, font_size: 17, font_weight: 600 }, this.title()),
      svg("text", { x: 4, y: 36, font_size: 12, fill: MUTED }, this.subtitle()),
      findings !== "" && svg("text", { class: "findings", x: 4, y: 53, font_size: 12, fill: MODIFIED }, findings),
      svg("g", { transform: `translate(0 ${top})` }, sequences),
      svg("g", { transform: `translate(0 ${this.plotTop})` }, peaks)));
    this.drawControls(every);
    this.drawSteps();
  }

  /** What stands beside the link in the drawing of the peptides. */
  linkWords() {
    const product = this.cell(this.reading ? "runner_up_product" : "product").toLowerCase(), linker = [this.cell("linker"), this.cell("label")].filter(Boolean).join(" ");
    return product === "monolink" ? `${linker} mono-link` : product === "unknownpartner" ? `${linker} and an unknown partner` : linker;
  }

  /** The remarks, then each modification with its mass. One that many residues carry is named once. */
  findings() {
    const peptides = this.match?.peptides[this.reading] ?? [];
    const modifications = peptides.flatMap(({ sequence, modifications: all }, side) => {
      const name = peptides.length > 1 ? `${SIDE_LETTERS[side]} ` : "";
      return [...grouped(all, ([, tag]) => tag.replace(/^(Label:15N)\(\d\)$/, "$1"))].filter(([tag]) => tag !== "Carbamidomethyl").map(([tag, own]) => {
        const places = own.map(([at]) => (at < 1 ? "N-term" : at > sequence.length ? "C-term" : sequence[at - 1] + at));
        const mass = own.reduce((sum, each) => sum + each[2], 0), signed = `${mass < 0 ? "−" : "+"}${Math.abs(mass).toFixed(3)} Da`;
        return `${name}${own.length > 3 ? `${own.length} residues` : places.join(", ")}: ${/^[-+]/.test(tag) ? signed : `${tag} (${signed})`}`;
      });
    });
    return [...(this.reading ? [] : remarksOf(this.data, this.row)), ...modifications].join("  ·  ");
  }

  subtitle() {
    const { spectrum, reading } = this, cell = (name) => this.cell(name);
    const own = spectrum === this.match.spectra[0];
    return [
      cell("run"),
      spectrum.scan == null ? own && cell("spectrum_id") : `scan ${spectrum.scan}`,
      spectrum.kind,
      spectrum.precursor && `precursor m/z ${spectrum.precursor}${own && cell("charge") ? ` (${cell("charge")}+)` : ""}`,
      !reading && `score ${formatNumber(Number(cell(this.data.score)))}`,
      `${Math.round(100 * spectrum.explained[reading])}% of intensity explained`,
      !reading && cell("distance") && `Cα–Cα ${Number(cell("distance")).toFixed(1)} Å`,
      spectrum.leftOut && `${spectrum.leftOut} low peaks left out`,
    ].filter(Boolean).join("  ·  ");
  }

  drawControls(ions) {
    const { spectra } = this.match, peptides = this.match.peptides[this.reading];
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
    const { spectrum } = this, peptides = this.match.peptides[this.reading];
    const heads = ["Peptide", "Ion", "Charge", "Measured m/z", "Calculated m/z", `Error (${spectrum.tolerance.ppm ? "ppm" : "Da"})`];
    const rows = ionsOf(spectrum, this.reading).map((ion) => {
      const [letter, number, , rest] = ionName(ion, peptides);
      const side = ion.series === "precursor" ? "" : SIDE_LETTERS[ion.side];
      return [side, letter + number + rest, ion.charge, spectrum.mz[ion.peaks[0]].toFixed(4), ion.mz.toFixed(4), errorOf(ion, spectrum).toFixed(2)];
    });
    const line = (tag, cells) => html("tr", {}, cells.map((cell, place) => html(tag, { class: place > 1 && "number" }, cell)));
    refill(this.ions, html("table", {}, line("th", heads), rows.map((cells) => line("td", cells))));
  }
}

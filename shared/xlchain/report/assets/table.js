// The table of matches. Only one page of rows is ever in the document, so its size does not matter.

const PAGE_ROWS = 10, MOST_ENGINE_COLUMNS = 3;
const HEADINGS = {
  "#end1": "End α", "#end2": "End β", sequence1: "Peptide α", sequence2: "Peptide β", product: "Product", charge: "z",
  score: "Score", final_score: "Final score", q_csm: "q", mass_error_ppm: "ppm", distance: "Å", run: "Run", scan: "Scan",
};
const ADDED_BY_TOOLS = /^(q_|pep$|accepted$|link_class$|engine$|chain\d|residue\d|structure_|within_|surface_)/;

function formatNumber(value) {
  if (!value || !Number.isFinite(value)) return String(value);
  const size = Math.abs(value);
  return size < 0.001 ? value.toExponential(1) : size < 1 ? value.toPrecision(2) : value.toFixed(size < 100 ? 2 : 1);
}

/** The embedded columns, each split and decoded when first needed. */
class Data {
  constructor({ columns, meanings, score, matches, contaminants }) {
    Object.assign(this, { meanings, score, matches, contaminants: new Set(contaminants), packed: new Map(columns), texts: new Map(), values: new Map() });
    this.names = columns.map(([name]) => name).filter((name) => !/^#(link|end\d)$/.test(name));
    this.length = this.column("#link").length;
  }

  column(name) {
    const decode = (cell) => cell.replace(/%([0-7][0-9A-F])/gi, (_, code) => String.fromCharCode(parseInt(code, 16)));
    if (!this.texts.has(name)) {
      const packed = this.packed.get(name) ?? "", cells = packed ? packed.split("\t") : [];
      this.texts.set(name, packed.includes("%") ? cells.map(decode) : cells);
    }
    return this.texts.get(name);
  }

  text(name, row) {
    return this.column(name)[row] ?? "";
  }

  isNumeric(name) {
    return !/[^-+.\deE\t]/.test((this.packed.get(name) ?? "x").replace(/inf|nan/gi, ""));
  }

  /** NaN for an empty cell. */
  numbers(name) {
    if (!this.values.has(name)) this.values.set(name, Float64Array.from(this.column(name), (cell) => (cell ? Number(cell.replace("inf", "Infinity")) : NaN)));
    return this.values.get(name);
  }
}

class MatchTable {
  constructor(root, data, viewer) {
    Object.assign(this, { data, viewer, limits: [], sort: { name: data.score, sign: -1 } });
    const ofEngine = data.names.filter((name) => !(name in data.meanings || name in HEADINGS || ADDED_BY_TOOLS.test(name)) && data.isNumeric(name));
    const usual = Object.keys(HEADINGS).filter((name) => name !== "run" || new Set(data.column("run")).size > 1);
    this.shown = [...usual.filter((name) => name !== "score" || data.score === name), ...(data.packed.has("engine") ? ofEngine.slice(0, MOST_ENGINE_COLUMNS) : [])]
      .filter((name) => data.packed.has(name));
    this.head = html("thead");
    this.body = html("tbody", { tabindex: 0, keydown: (event) => this.step(event) });
    this.chips = html("div", { class: "controls" });
    this.pager = html("div", { class: "controls" });
    root.append(this.buildControls(), this.chips, html("div", { class: "scroll" }, html("table", {}, this.head, this.body)), this.pager);
    root.hidden = false;
    this.update();
  }

  buildControls() {
    const { data } = this, update = () => this.update();
    const menu = (title, values, change = update) => html("select", { change, aria_label: title },
      html("option", { value: "" }, title), values.map((value) => html("option", { value }, value)));
    const distinct = (name) => [...new Set(data.column(name))].filter(Boolean).sort();
    this.search = html("input", { type: "search", placeholder: "Protein, peptide or scan", aria_label: "Search", input: update });
    this.menus = [["product", "All products"], ["link_class", "All classes"], ["run", "All runs"], ["engine", "All engines"]]
      .filter(([name]) => distinct(name).length > 1).map(([name, title]) => [name, menu(title, distinct(name))]);
    const products = this.menus.find(([name]) => name === "product");
    if (products && distinct("product").includes("crosslink")) products[1].value = "crosslink";
    this.bestOnly = html("input", { type: "checkbox", change: update });
    this.hideContaminants = html("input", { type: "checkbox", id: "hide-contaminants", change: () => { this.hideLinks(); update(); } });

    const column = menu("Filter by…", data.names.filter((name) => data.isNumeric(name)), () => {});
    const relation = html("select", { aria_label: "Relation" }, html("option", {}, "≥"), html("option", {}, "≤"));
    const bound = html("input", { type: "number", step: "any", required: "", aria_label: "Limit" });
    const submit = (event) => {
      event.preventDefault();
      const name = column.value, sign = relation.value === "≥" ? 1 : -1, limit = bound.valueAsNumber;
      this.showColumn(name);
      this.limits.push({ words: `${name} ${relation.value} ${limit}`, test: (row) => sign * (data.numbers(name)[row] - limit) >= 0 });
      this.update();
    };
    column.required = true;
    const picker = menu("Add a column…", data.names, () => { this.showColumn(picker.value); picker.value = ""; this.draw(); });
    return html("form", { class: "controls", submit }, this.search, this.menus.map(([, each]) => each),
      html("label", {}, this.bestOnly, " One row a link"),
      data.contaminants.size > 0 && html("label", {}, this.hideContaminants, " Hide contaminants"), html("span", { class: "gap" }), column, relation, bound, html("button", {}, "Apply"), picker);
  }

  /** Contaminants' links also leave the maps and the list of the best links. */
  hideLinks() {
    const links = this.data.column("#link"), hidden = new Set(this.hideContaminants.checked ? [...this.data.contaminants].map((row) => links[row]) : []);
    for (const each of document.querySelectorAll("[data-link]")) each.style.display = hidden.has(each.dataset.link) ? "none" : "";
  }

  showColumn(name) {
    if (name && !this.shown.includes(name)) this.shown.push(name);
  }

  /** Only the matches of one link, whatever was filtered before. */
  showLink(link) {
    const links = this.data.column("#link"), row = links.indexOf(link);
    const words = ["#end1", "#end2"].map((name) => this.data.text(name, row)).filter(Boolean).join(" – ");
    this.limits = [{ words, test: (each) => links[each] === link }];
    for (const control of [this.search, ...this.menus.map(([, each]) => each)]) control.value = "";
    this.bestOnly.checked = false;
    this.update();
  }

  tests() {
    const { data } = this, tests = this.limits.map((limit) => limit.test);
    if (this.hideContaminants.checked) tests.push((row) => !data.contaminants.has(row));
    for (const [name, { value }] of this.menus) if (value) tests.push((row) => data.text(name, row) === value);
    for (const word of this.search.value.toLowerCase().split(/\s+/).filter(Boolean)) {
      const searched = ["#end1", "#end2", "sequence1", "sequence2", "proteins1", "proteins2", "spectrum_id", "scan"];
      this.haystack ??= data.column("#link").map((_, row) => searched.map((name) => data.text(name, row)).join("\t").toLowerCase());
      tests.push((row) => this.haystack[row].includes(word));
    }
    return tests;
  }

  /** Empty cells come last in either direction. */
  comparison() {
    const { name, sign } = this.sort;
    if (this.data.isNumeric(name)) {
      const values = this.data.numbers(name);
      return (a, b) => Number.isNaN(values[a]) - Number.isNaN(values[b]) || sign * (values[a] - values[b]) || a - b;
    }
    const cells = this.data.column(name), { compare } = new Intl.Collator("en", { numeric: true });
    return (a, b) => !cells[a] - !cells[b] || sign * compare(cells[a], cells[b]) || a - b;
  }

  update() {
    const tests = this.tests(), links = this.data.column("#link"), seen = new Set();
    if (this.bestOnly.checked) tests.push((row) => !seen.has(links[row]) && seen.add(links[row])); // rows come best first
    this.rows = links.map((_, row) => row).filter((row) => tests.every((test) => test(row))).sort(this.comparison());
    refill(this.chips, this.limits.map((limit) => button(`${limit.words} ×`, () => {
      this.limits.splice(this.limits.indexOf(limit), 1);
      this.update();
    }, { class: "chip", title: "Remove this filter" })));
    this.choose(0);
  }

  /** The viewer above changes height from match to match, and the table must not jump with it. */
  choose(place) {
    this.place = Math.max(0, Math.min(place, this.rows.length - 1));
    const before = this.head.getBoundingClientRect().top;
    this.draw();
    this.viewer.show(this.rows[this.place]);
    if (scrollY > 0) scrollBy(0, this.head.getBoundingClientRect().top - before);
  }

  /** A click on a row also brings the viewer into sight, if most of it is out. */
  pick(place) {
    this.choose(place);
    const { top, height } = this.viewer.root.getBoundingClientRect();
    if (top < -height / 2) this.viewer.root.scrollIntoView({ behavior: "smooth" });
  }

  step(event) {
    const by = { ArrowDown: 1, ArrowUp: -1, PageDown: PAGE_ROWS, PageUp: -PAGE_ROWS }[event.key];
    if (!by) return;
    event.preventDefault();
    this.choose(this.place + by);
  }

  draw() {
    const { data, sort, rows } = this, first = this.place - (this.place % PAGE_ROWS);
    const numeric = new Set(this.shown.filter((name) => data.isNumeric(name)));
    const sortBy = (name) => {
      this.sort = { name, sign: name === sort.name ? -sort.sign : numeric.has(name) ? -1 : 1 };
      this.update();
    };
    refill(this.head, html("tr", {}, this.shown.map((name) => html("th",
      { class: numeric.has(name) && "number", aria_sort: name === sort.name && (sort.sign > 0 ? "ascending" : "descending") },
      button(Object.hasOwn(HEADINGS, name) ? HEADINGS[name] : name, () => sortBy(name), { title: data.meanings[name] ?? name })))));
    refill(this.body, rows.slice(first, first + PAGE_ROWS).map((row, offset) => {
      const rejected = data.text("accepted", row) === "false" || ["decoy1", "decoy2"].some((name) => data.text(name, row) === "true");
      const attributes = { class: rejected && "rejected", aria_selected: String(first + offset === this.place), click: () => this.pick(first + offset) };
      return html("tr", attributes, this.shown.map((name) => this.cell(name, row, numeric.has(name))));
    }));
    const last = Math.min(first + PAGE_ROWS, rows.length), count = (number) => number.toLocaleString("en");
    refill(this.pager,
      html("small", { id: "row-count" }, rows.length ? `${count(first + 1)}–${count(last)} of ${count(rows.length)} matches` : "No match passes the filters"),
      html("span", { class: "gap" }),
      button("Previous", () => this.choose(first - PAGE_ROWS), { disabled: first === 0 }),
      button("Next", () => this.choose(last), { disabled: last === rows.length }));
  }

  cell(name, row, numeric) {
    const { data } = this, text = data.text(name, row), side = ["sequence1", "sequence2"].indexOf(name);
    if (side >= 0) {
      const sites = (data.text("product", row) === "looplink" ? [1, 2] : [side + 1]).map((end) => Number(data.text(`site${end}`, row)));
      const letters = [...text].map((letter, index) => (sites.includes(index + 1) ? html("b", {}, letter) : letter));
      return html("td", { class: `peptide ${SIDE_CLASSES[side]}`, title: data.text(`peptide${side + 1}`, row) }, letters);
    }
    if (!numeric) return html("td", { title: text }, text);
    const tooFar = name === "distance" && data.text("within_reach", row) === "false";
    const exact = /_mz$|_mass$/.test(name) || /^-?\d+$/.test(text) || Number.isNaN(Number(text));
    return html("td", { class: tooFar ? "number too-far" : "number", title: text }, text && (exact ? text : formatNumber(Number(text))));
  }
}

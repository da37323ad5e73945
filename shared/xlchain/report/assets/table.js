// The table of matches. Only one page of rows is ever in the document, so its size does not matter.

const PAGE_ROWS = 10, MOST_ENGINE_COLUMNS = 3;
const CSMS = "#csms", REMARKS = "#remarks"; // worked out by the page
const HEADINGS = {
  "#end1": "End α", "#end2": "End β", sequence1: "Peptide α", sequence2: "Peptide β", product: "Product", [CSMS]: "CSMs", charge: "z",
  score: "Score", final_score: "Final score", q_csm: "q", mass_error_ppm: "ppm", distance: "Å", run: "Run", scan: "Scan", [REMARKS]: "Remarks",
};
const OWN_MEANINGS = { [CSMS]: "the matches of this residue pair that pass the filters", [REMARKS]: "what the second look found, and reasons for care" };
const ADDED_BY_TOOLS = /^(q_|pep$|accepted$|link_class$|engine$|chain\d|residue\d|structure_|within_|surface_|plddt|models_|shortest_)/;
const FOR_CELLS = ["site1", "site2", "peptide1", "peptide2", "within_reach", "engine", "second_look", "partner_mass", "adjacent", "two_copies", "low_plddt"];
const SEARCHED = ["#end1", "#end2", "sequence1", "sequence2", "proteins1", "proteins2", "genes1", "genes2", "spectrum_id", "scan", "second_look"];
const FORMULA_START = /(^|;)([=@]|[-+](?![\d.]*(?:e[-+]?\d+)?(?:;|$))| (?= *[-+=@]))/gi; // as in formats/tables/tsv.py

function formatNumber(value) {
  if (!value || !Number.isFinite(value)) return String(value);
  const size = Math.abs(value);
  return size < 0.001 ? value.toExponential(1) : size < 1 ? value.toPrecision(2) : value.toFixed(size < 100 ? 2 : 1);
}

/** What the reader should know of one match, or with a `link`, of all its matches together. */
function remarksOf(data, row, link) {
  const flag = (name) => (link ? link[name] : data.text(name, row) === "true");
  const partner = data.text("partner_mass", row);
  return [
    data.text("#verdict", row),
    ...data.items("second_look", row).map((item) => (item === "unknown partner" && partner ? `${item} of ${Number(partner).toFixed(3)} Da` : item)),
    flag("adjacent") && "adjacent peptides", flag("two_copies") && "needs two copies",
    data.text("low_plddt", row) === "true" && "low pLDDT", data.text("#contaminant", row) && "contaminant",
  ].filter(Boolean);
}

class MatchTable {
  static async build(root, data, viewer) {
    await data.load([...Object.keys(HEADINGS), ...FOR_CELLS]);
    const table = new MatchTable(root, data, viewer);
    await data.load(table.shown);
    return table;
  }

  constructor(root, data, viewer) {
    Object.assign(this, { root, data, viewer, limits: [], sort: { name: data.score, sign: -1 } });
    const ofEngine = data.names.filter((name) => !(name in data.meanings || name in HEADINGS || ADDED_BY_TOOLS.test(name)) && data.isNumeric(name));
    const hasPeptides = data.linkOf.some((_, row) => data.cell("sequence1", row).length > 1); // a list of links may have none
    const isTelling = { sequence1: hasPeptides, sequence2: hasPeptides, run: data.column("run").some((run, _, runs) => run !== runs[0]), score: data.score === "score", product: false };
    this.shown = [...Object.keys(HEADINGS).filter((name) => isTelling[name] ?? true), ...(data.has("engine") ? ofEngine.slice(0, MOST_ENGINE_COLUMNS) : [])]
      .filter((name) => data.has(name) || name in OWN_MEANINGS);
    this.head = html("thead");
    this.body = html("tbody", { tabindex: 0, keydown: (event) => this.step(event) });
    this.chips = html("div", { class: "controls" });
    this.pager = html("div", { class: "controls" });
    viewer.step = (by) => this.choose(this.place + by);
    root.append(this.buildControls(), this.chips, html("div", { class: "scroll" }, html("table", {}, this.head, this.body)), this.pager);
    root.hidden = false;
  }

  buildControls() {
    const { data } = this, update = () => this.update();
    const menu = (title, values, change = update, words = {}) => html("select", { change, aria_label: title },
      html("option", { value: "" }, title), values.map((value) => html("option", { value }, Object.hasOwn(words, value) ? words[value] : value)));
    const distinct = (name) => [...new Set(data.column(name))].filter(Boolean).map(decodeCell).sort();
    this.search = html("input", { type: "search", placeholder: "Peptide, scan or remark", aria_label: "Search", input: update });
    this.menus = [["product", "All products", data.products], ["run", "All runs"], ["engine", "All engines"]]
      .filter(([name]) => distinct(name).length > 1).map(([name, title, words]) => [name, menu(title, distinct(name), update, words)]);
    this.products = this.menus.find(([name]) => name === "product")?.[1];
    const verdicts = data.column("#verdict");
    if (this.products && data.column("product").some((product, row) => product === "crosslink" && !verdicts[row])) this.products.value = "crosslink";
    this.bestOnly = html("input", { type: "checkbox", name: "best", change: update });

    const column = menu("Filter by…", data.names.filter((name) => data.isNumeric(name)), () => {});
    const relation = html("select", { aria_label: "Relation" }, html("option", {}, "≥"), html("option", {}, "≤"));
    const bound = html("input", { type: "number", step: "any", required: "", aria_label: "Limit" });
    const submit = async (event) => {
      event.preventDefault();
      const name = column.value, sign = relation.value === "≥" ? 1 : -1, limit = bound.valueAsNumber;
      await this.showColumn(name);
      this.limits.push({ words: `${name} ${relation.value} ${limit}`, test: (row) => sign * (data.numbers(name)[row] - limit) >= 0 });
      this.update();
    };
    column.required = true;
    const picker = menu("Add a column…", data.names, async () => { await this.showColumn(picker.value); picker.value = ""; this.draw(); });
    return html("form", { class: "controls", submit }, this.search, this.menus.map(([, each]) => each),
      html("label", {}, this.bestOnly, " One row a link"), html("span", { class: "gap" }), column, relation, bound, html("button", {}, "Apply"), picker);
  }

  async showColumn(name) {
    await this.data.load([name]);
    if (name && !this.shown.includes(name)) this.shown.push(name);
  }

  /** What passes the page's filters. */
  show(selection) {
    this.selection = selection;
    this.limits = this.limits.filter(({ links }) => !links || links.some((link) => selection.csms.has(link)));
    return this.update();
  }

  /** Only the matches of these links, whatever the table's own controls said before. */
  showLinks(links, words, row, tab) {
    const { linkOf } = this.data, wanted = new Set(links);
    const before = this.limits.find((limit) => limit.links)?.before ?? [this.products?.value, this.bestOnly.checked];
    this.limits = [{ links, before, words: words ?? this.data.title(linkOf.indexOf(links[0])), test: (each) => wanted.has(linkOf[each]) }];
    for (const control of [this.search, ...this.menus.map(([, each]) => each)]) control.value = "";
    this.bestOnly.checked = false;
    return this.update(row, tab);
  }

  showRow(row, tab) {
    return this.showLinks([this.data.linkOf[row]], undefined, row, tab);
  }

  lift(limit) {
    this.limits.splice(this.limits.indexOf(limit), 1);
    if (limit.before && this.products) this.products.value = limit.before[0];
    if (limit.before) this.bestOnly.checked = limit.before[1];
    this.update();
  }

  async tests() {
    const { data } = this;
    if (this.search.value && !this.haystack) {
      await data.load(SEARCHED);
      this.haystack ??= Array.from(data.linkOf, (_, row) => [...SEARCHED.map((name) => data.text(name, row)), ...remarksOf(data, row)].join("\t").toLowerCase());
    }
    const tests = this.limits.map((limit) => limit.test);
    for (const [name, { value }] of this.menus) if (value) tests.push((row) => data.text(name, row) === value);
    for (const word of this.search.value.toLowerCase().split(/\s+/).filter(Boolean)) tests.push((row) => this.haystack[row].includes(word));
    return tests;
  }

  text(name, row) {
    const { data } = this, link = data.linkOf[row];
    if (name === CSMS) return String(this.selection.csms.get(link));
    return name === REMARKS ? remarksOf(data, row, this.bestOnly.checked && data.links.get(link)).join(", ") : data.text(name, row);
  }

  isNumeric(name) {
    return name === CSMS || this.data.isNumeric(name);
  }

  /** Empty cells come last in either direction. */
  sorted(rows) {
    const { name, sign } = this.sort, isNumeric = this.isNumeric(name);
    const compare = isNumeric ? (a, b) => a - b : new Intl.Collator("en", { numeric: true }).compare;
    const values = isNumeric && name !== CSMS && this.data.numbers(name);
    const keyed = rows.map((row) => ({ row, key: values ? values[row] : isNumeric ? Number(this.text(name, row)) : this.text(name, row) }));
    const isEmpty = (key) => key === "" || Number.isNaN(key);
    return keyed.sort((a, b) => isEmpty(a.key) - isEmpty(b.key) || sign * compare(a.key, b.key)).map(({ row }) => row);
  }

  async update(row, tab) {
    const tests = await this.tests(), { linkOf } = this.data, seen = new Set();
    if (this.bestOnly.checked) tests.push((each) => !seen.has(linkOf[each]) && seen.add(linkOf[each])); // rows come best first
    this.rows = this.sorted(this.selection.rows.filter((each) => tests.every((test) => test(each))));
    refill(this.chips, this.limits.map((limit) => button(`${limit.words} ×`, () => this.lift(limit), { class: "chip", title: "Remove this filter" })));
    return this.choose(this.rows.indexOf(row), tab);
  }

  /** The viewer above changes height from match to match, and a table in sight must not jump with it. */
  async choose(place, tab) {
    this.place = Math.max(0, Math.min(place, this.rows.length - 1));
    this.draw();
    const before = this.head.getBoundingClientRect().top, hasFocus = this.root.contains(document.activeElement);
    const isRead = before < innerHeight && (hasFocus || this.viewer.root.getBoundingClientRect().top < 0);
    await this.viewer.show(this.rows[this.place], this.place, this.rows.length, tab);
    if (isRead) scrollBy(0, this.head.getBoundingClientRect().top - before);
  }

  /** As a CSM table, which the tools read again. Its cells stay encoded, so none is a formula. */
  async save() {
    const { data, rows } = this, inert = (cell) => cell.replace(FORMULA_START, (_, start, sign) => `${start}%${sign.charCodeAt(0).toString(16).toUpperCase()}`);
    await data.load(data.names);
    const added = Object.entries({ end1: "#end1", end2: "#end2", link_csms: CSMS, remarks: REMARKS }).filter(([name]) => !data.header.includes(name));
    const line = (row) => [...data.header.map((name) => data.cell(name, row)), ...added.map(([, name]) => data.cell(name, row) || this.text(name, row).replace(/[\t\n\r"]/g, " "))];
    const lines = [[...data.header, ...added.map(([name]) => name)], ...rows.map(line)].map((cells) => `${cells.map(inert).join("\t")}\n`);
    download(this.bestOnly.checked ? "filtered-links.tsv" : "filtered-csms.tsv", "text/tab-separated-values", lines.join(""));
  }

  /** A click on a row also brings the viewer into sight, if most of it is out. */
  async pick(place) {
    await this.choose(place);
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
    const isMixed = this.products && !this.products.value && new Set(rows.map((row) => data.text("product", row))).size > 1;
    const shown = isMixed ? [...new Set([...this.shown, "product"])] : this.shown, numeric = new Set(shown.filter((name) => this.isNumeric(name)));
    const sortBy = (name) => {
      this.sort = { name, sign: name === sort.name ? -sort.sign : numeric.has(name) ? -1 : 1 };
      this.update();
    };
    refill(this.head, html("tr", {}, shown.map((name) => html("th",
      { class: numeric.has(name) && "number", aria_sort: name === sort.name && (sort.sign > 0 ? "ascending" : "descending") },
      button(Object.hasOwn(HEADINGS, name) ? HEADINGS[name] : name, () => sortBy(name), { title: OWN_MEANINGS[name] ?? data.meanings[name] ?? name })))));
    refill(this.body, rows.slice(first, first + PAGE_ROWS).map((row, offset) => {
      const attributes = { class: data.text("#verdict", row) ? "rejected" : null, aria_selected: String(first + offset === this.place), click: () => this.pick(first + offset) };
      return html("tr", attributes, shown.map((name) => this.cell(name, row, numeric.has(name))));
    }));
    const last = Math.min(first + PAGE_ROWS, rows.length);
    refill(this.pager,
      html("small", { id: "row-count" }, rows.length ? `${count(first + 1)}–${count(last)} of ${this.bestOnly.checked ? counted(rows.length, "link") : counted(rows.length, "match", "matches")}` : "No match passes the filters"),
      button("Download", () => this.save(), { disabled: !rows.length, title: "These rows with all their columns, as TSV" }),
      html("span", { class: "gap" }),
      button("Previous", () => this.choose(first - PAGE_ROWS), { disabled: first === 0 }),
      button("Next", () => this.choose(last), { disabled: last === rows.length }));
  }

  cell(name, row, numeric) {
    const { data } = this, text = this.text(name, row), side = ["sequence1", "sequence2"].indexOf(name);
    if (side >= 0) {
      const sites = (data.text("product", row) === "looplink" ? [1, 2] : [side + 1]).map((end) => Number(data.text(`site${end}`, row)));
      const letters = [...text].map((letter, index) => (sites.includes(index + 1) ? html("b", {}, letter) : letter));
      return html("td", { class: `peptide ${SIDE_CLASSES[side]}`, title: data.text(`peptide${side + 1}`, row) }, letters);
    }
    const end = ["#end1", "#end2"].indexOf(name), names = end < 0 ? [] : [...new Set(data.items(`proteins${end + 1}`, row))];
    if (!numeric) return html("td", { title: [text, ...names.map((each) => proteinHint(data.byName.get(each) ?? { name: each }))].filter(Boolean).join("\n") }, text);
    const tooFar = name === "distance" && data.text("within_reach", row) === "false";
    const exact = /_mz$|_mass$/.test(name) || /^-?\d+$/.test(text) || Number.isNaN(Number(text));
    return html("td", { class: tooFar ? "number too-far" : "number", title: text }, text && (exact ? text : formatNumber(Number(text))));
  }
}

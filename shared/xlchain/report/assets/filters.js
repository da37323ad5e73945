// The one set of filters. Every view draws the selection that it makes.

const ANY_FDR = "any";
const LEVEL_COLUMNS = { "peptide-pair": "#peptides", "residue-pair": "#link", "protein-pair": "#proteins" };

class Filters {
  constructor(root, data, changed) {
    Object.assign(this, { root, data, changed });
    const change = () => this.apply(), option = (value, words, selected) => html("option", { value, selected: selected && "" }, words);
    const percent = (fdr) => `${Number((100 * fdr).toPrecision(6))}%`;
    this.fdr = html("select", { name: "fdr", change },
      data.fdrChoices.map((fdr) => option(fdr, percent(fdr), fdr === data.fdr)),
      !data.fdrChoices.length && option("", "as given", true),
      data.withDecoys && option(ANY_FDR, "any, with decoys"));
    this.kind = html("select", { name: "class", change }, option("", "all"), option("self", "self"), option("between", "between"));
    this.protein = html("input", { name: "protein", type: "search", placeholder: "name, gene or description", list: "protein-names", input: change });
    this.csms = html("input", { name: "csms", type: "number", min: 1, value: 1, input: change });
    this.contaminants = html("input", { name: "contaminants", type: "checkbox", change });
    this.status = html("small", { role: "status" });
    this.resetButton = button("Reset", () => this.reset());
    const linked = data.proteins.filter((protein) => protein.length);
    refill(root,
      this.fdr.length > 1 && html("label", {}, "FDR ", this.fdr), html("label", {}, "Links ", this.kind),
      html("label", {}, "Protein ", this.protein), html("label", {}, "CSMs ≥ ", this.csms),
      data.has("#contaminant") && html("label", {}, this.contaminants, " Hide contaminants"),
      html("datalist", { id: "protein-names" }, linked.map((each) => option(each.label, each.description))),
      this.resetButton, html("span", { class: "gap" }), this.status);
    this.usual = this.state();
    root.hidden = false;
  }

  state() {
    return JSON.stringify([this.fdr.value, this.kind.value, this.protein.value.trim(), Math.max(1, this.csms.value), this.contaminants.checked]);
  }

  /** With a `row`, also loosens the FDR as far as that row needs. */
  reset(row) {
    [this.fdr.value, this.kind.value, this.protein.value, this.csms.value, this.contaminants.checked] = JSON.parse(this.usual);
    while (row !== undefined && !this.passesFdr()(row) && this.fdr.selectedIndex < this.fdr.length - 1) this.fdr.selectedIndex++;
    return this.apply();
  }

  apply() {
    const selection = this.select(), isUsual = this.state() === this.usual;
    const isLoose = this.fdr.value === ANY_FDR || (this.fdr.value && Number(this.fdr.value) > this.data.fdr);
    this.resetButton.disabled = isUsual;
    this.root.classList.toggle("loose", Boolean(isLoose));
    refill(this.status, counted(selection.crosslinks.length, "residue pair"), isLoose ? ", with matches that XLFDR rejected" : "");
    return this.changed({ ...selection, isFiltered: !isUsual });
  }

  /** At the result's own FDR the verdict decides, so that the counts are XLFDR's to the last match. */
  passesFdr() {
    const { data } = this, verdicts = data.column("#verdict"), fdr = Number(this.fdr.value);
    if (this.fdr.value === ANY_FDR) return () => true;
    if (!this.fdr.value || fdr === data.fdr) return (row) => !verdicts[row];
    const q = data.numbers("#q");
    if (fdr < data.fdr) return (row) => !verdicts[row] && q[row] <= fdr;
    return (row) => !verdicts[row] || (verdicts[row] === "rejected" && q[row] <= fdr);
  }

  /** For each word between commas: the proteins of exactly that name, or else all that mention it. */
  wantedProteins() {
    const { proteins } = this.data, words = this.protein.value.toLowerCase().split(",").map((word) => word.trim()).filter(Boolean);
    if (!words.length) return null;
    for (const each of proteins) each.known ??= [each.name, each.label, each.gene, ...each.name.split("|").slice(1)].map((name) => name.toLowerCase());
    return new Set(words.flatMap((word) => {
      const named = proteins.filter(({ known }) => known.includes(word));
      return named.length ? named : proteins.filter(({ known, description }) => `${known.join(" ")} ${description.toLowerCase()}`.includes(word));
    }));
  }

  select() {
    const { data } = this, tests = [this.passesFdr()], wanted = this.wantedProteins();
    const classes = data.column("#class"), marks = data.column("#contaminant"), kind = this.kind.value;
    if (kind) tests.push((row) => (classes[row] === "between") === (kind === "between"));
    if (this.contaminants.checked) tests.push((row) => !marks[row]);
    if (wanted) {
      const names = new Set([...wanted].map((protein) => protein.name)), verdicts = new Map();
      const holds = (cell = "") => verdicts.get(cell) ?? verdicts.set(cell, cell.split(";").some((name) => names.has(decodeCell(name)))).get(cell);
      const [first, second] = [data.column("proteins1"), data.column("proteins2")];
      tests.push((row) => holds(first[row]) || holds(second[row]));
    }
    let rows = [];
    const csms = new Map(), listed = data.numbers("listed_csms"), fewest = Number(this.csms.value);
    for (let row = 0; row < data.length; row++) {
      if (!tests.every((test) => test(row))) continue;
      rows.push(row);
      csms.set(data.linkOf[row], (csms.get(data.linkOf[row]) ?? 0) + (listed[row] || 1));
    }
    if (fewest > 1) {
      rows = rows.filter((row) => csms.get(data.linkOf[row]) >= fewest);
      for (const [number, size] of csms) if (size < fewest) csms.delete(number);
    }
    const seen = new Set(), links = [];
    for (const row of rows) {
      const link = data.links.get(data.linkOf[row]);
      if (!link || seen.has(link)) continue;
      seen.add(link);
      links.push({ ...link, row, title: data.title(row), csms: csms.get(link.number), kind: classes[row] });
    }
    return { rows, csms, links, wanted, crosslinks: links.filter((link) => link.product === "crosslink") };
  }
}

/** The cards at the top, as summary.py fills them for the whole result. */
function drawCounts(root, data, { rows, isFiltered }) {
  const verdicts = data.column("#verdict"), classes = data.column("#class"), products = data.column("product");
  const byProduct = grouped(rows.filter((row) => verdicts[row] !== "decoy"), (row) => products[row]);
  const links = (some) => new Set(some.map((row) => data.linkOf[row])).size;
  const crosslinks = byProduct.get("crosslink") ?? [];
  for (const card of root.querySelectorAll("[data-level]")) {
    const items = data.column(LEVEL_COLUMNS[card.dataset.level]), counting = crosslinks.filter((row) => items[row] !== "none");
    const kinds = [...new Map(counting.map((row) => [items[row] ?? row, classes[row]])).values()];
    const own = kinds.filter((kind) => kind === "self").length;
    refill(card.querySelector("b"), count(kinds.length));
    refill(card.querySelector("small"), `${count(own)} self, ${count(kinds.length - own)} between`);
  }
  const others = Object.entries(data.products).filter(([product]) => product !== "crosslink" && byProduct.has(product));
  const list = root.querySelector("ul");
  list.hidden = !others.length;
  refill(list, others.map(([product, name]) => html("li", {}, `${name} `,
    html("b", {}, count(links(byProduct.get(product)))), " ", html("small", {}, `(CSMs: ${count(byProduct.get(product).length)})`))));
  root.classList.toggle("filtered", isFiltered);
}

// The list of protein pairs, from which the reader picks one for the contact map.

const MOST_PAIRS = 200;

class PairList {
  constructor(root, chosen) {
    Object.assign(this, { chosen, body: html("tbody"), note: html("p", { class: "note" }) });
    const headings = ["Protein", "Linked to", "Residue pairs", "CSMs"].map((name, at) => html("th", { class: at > 1 && "number" }, name));
    root.append(html("h3", {}, "Protein pairs"), html("div", { class: "scroll pairs" }, html("table", {}, html("thead", {}, html("tr", {}, headings)), this.body)), this.note);
    root.hidden = false;
  }

  show({ pairs }) {
    const cell = (protein) => html("td", { title: proteinHint(protein) }, html("b", {}, protein.label), " ", html("small", {}, protein.description));
    refill(this.body, pairs.slice(0, MOST_PAIRS).map(({ key, proteins: [first, second], links, csms }) =>
      html("tr", { data_key: key, click: () => this.chosen(key) }, cell(first), first === second ? html("td", {}, "itself") : cell(second),
        html("td", { class: "number" }, count(links.length)), html("td", { class: "number" }, count(csms)))));
    refill(this.note, pairs.length > MOST_PAIRS && `The ${MOST_PAIRS} most linked of ${count(pairs.length)} pairs; the protein filter finds the others. `,
      "Click a pair to open it in the network and the contact map. An ambiguous link counts for one of its places.");
  }

  mark(key) {
    for (const row of this.body.rows) row.setAttribute("aria-selected", row.dataset.key === key);
  }
}

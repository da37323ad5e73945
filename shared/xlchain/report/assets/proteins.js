// An opened protein: a bar in the network, and its sequence beneath.

const BAR = { left: 130, right: 1140, height: 16, below: 44 };
const LETTER_PIXELS = 7; // with less room for a residue, the bar shows no letters
const HALO = { stroke: "white", stroke_width: 2.5, paint_order: "stroke" };
const BLOCK_RESIDUES = 10, MOST_LETTERS = 40000;

function proteinHint({ name, gene, label, description }) {
  return [name !== label && name, gene !== label && gene, description].filter(Boolean).join(" · ");
}

function shortened(words, most) {
  return words.length > most ? `${words.slice(0, most - 1)}…` : words;
}

class Bar {
  constructor(protein) {
    Object.assign(this, { protein, stretch: new Stretch(protein.length) });
  }

  x(position) {
    return BAR.left + this.stretch.share(position) * (BAR.right - BAR.left);
  }

  draw() {
    const { protein, stretch, y } = this, bottom = y + BAR.height, letters = [];
    if ((BAR.right - BAR.left) / stretch.size >= LETTER_PIXELS) {
      for (let at = Math.ceil(stretch.low); at <= stretch.high; at++) letters.push(svg("text", { x: this.x(at).toFixed(1), y: bottom - 4, font_size: 11 }, protein.sequence[at - 1] ?? NO_RESIDUE));
    }
    return svg("g", { class: "bar", text_anchor: "middle" },
      svg("rect", { x: BAR.left, y, width: BAR.right - BAR.left, height: BAR.height, rx: 4, fill: GRID, stroke: UNMATCHED }), letters,
      svg("g", { data_protein: protein.number }, svg("title", {}, `${proteinHint(protein)}\nClick to close`),
        svg("text", { x: BAR.left - 12, y: bottom - 3, text_anchor: "end", font_size: 13, font_weight: 600 }, `${shortened(protein.label, 12)} ×`)));
  }

  /** Drawn last, so that the lines to the partners do not cover it. */
  drawScale() {
    const look = { class: "scale", text_anchor: "middle", fill: MUTED, font_size: 11, pointer_events: "none", ...HALO };
    return svg("g", look, this.stretch.ticks(14).map((at) => svg("text", { x: this.x(at).toFixed(1), y: this.y + BAR.height + 24 }, at)));
  }

  /** The path of a link that lies on this protein alone. */
  path({ product, ends }) {
    const { y } = this, bottom = y + BAR.height;
    const [left, right] = [ends[0], ends.at(-1)].map(({ position }) => this.x(position)).sort((a, b) => a - b);
    if (ends.length === 1) return `M${point(left, bottom + 2)}v6`;
    const flare = left === right ? 10 : 0; // a residue linked to itself gives a drop
    const rise = clamp(1.25 * this.headroom * ((right - left) / (BAR.right - BAR.left)) ** 0.5, flare ? 30 : 14, 1.25 * this.headroom);
    const [foot, top] = product === "looplink" ? [bottom, bottom + 14] : [y, y - rise];
    return `M${point(left, foot)}C${point(left - flare, top)} ${point(right + flare, top)} ${point(right, foot)}`;
  }
}

/** In blocks of ten. A linked residue is marked, and leads to its links. */
function drawSequence(protein, links) {
  const ends = links.flatMap((link) => link.ends.filter((end) => end.protein === protein).map(({ position }) => ({ position, link })));
  const sites = grouped(ends, (end) => end.position), blocks = [];
  for (let first = 1; first <= Math.min(protein.length, MOST_LETTERS); first += BLOCK_RESIDUES) {
    const letters = Array.from({ length: Math.min(BLOCK_RESIDUES, protein.length + 1 - first) }, (_, step) => {
      const letter = protein.sequence[first + step - 1] ?? NO_RESIDUE, own = [...new Set((sites.get(first + step) ?? []).map(({ link }) => link))];
      if (!own.length) return letter;
      const kind = own.some((link) => link.product === "crosslink") ? "linked" : "reacted";
      return html("b", { class: kind, title: own.map(linkHint).join("\n"), data_link: own.map((link) => link.number).join(" "), data_words: `${protein.label} ${letter}${first + step}` }, letter);
    });
    blocks.push(html("span", { data_first: first }, letters));
  }
  const extent = protein.isWhole ? `${count(protein.length)} residues` : "only the linked peptides are known; --fasta gives the rest";
  return html("details", { class: "sequence", open: "" },
    html("summary", {}, protein.label, " ", html("small", {}, [proteinHint(protein), extent].filter(Boolean).join(" · "))), html("div", { class: "peptide" }, blocks));
}

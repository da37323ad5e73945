// The network of proteins. Opened proteins are bars across the top, with their partners in rows
// beneath. The other proteins are dots below those:
//
//        ╭──╮ ╭────╮
//   A × ═╧══╧═╧══╤═╧═══    a line at a bar is one residue pair
//                │
//           ○────○────○    a line between dots is all the links of two proteins

const NETWORK = { width: 1160, height: 500, keys: 22, lane: 118, tallestLane: 200, dots: 230, row: 38, margin: 26 };
const MOST_OPEN = 4, FIRST_OPEN = 3;
const MOST_LINES = 2500; // a browser draws more too slowly, and nobody can tell them apart
const MOST_NAMES = 250, PARTNERS_IN_A_ROW = 16, MOST_PARTNER_ROWS = 5, LONGEST_UNIT = 160;

/** The selection's cross-links by their two proteins, the most linked first. */
function proteinPairs({ crosslinks }) {
  const proteinsOf = ({ ends }) => ends.map((end) => end.protein).sort((a, b) => a.number - b.number);
  const groups = grouped(crosslinks.filter((link) => link.ends.length), (link) => proteinsOf(link).map((each) => each.number).join(" "));
  return [...groups].map(([key, links]) => {
    const proteins = proteinsOf(links[0]), title = [...new Set(proteins)].map((each) => each.label).join(" – ");
    return { key, links, proteins, title, csms: links.reduce((sum, link) => sum + link.csms, 0) };
  }).sort((a, b) => b.links.length - a.links.length || b.csms - a.csms);
}

class Network extends Drawing {
  /** `chosen` is told the key of the protein pair that the reader turns to. */
  constructor(root, data, chosen) {
    super(root, data, "Network", NETWORK.width, NETWORK.height);
    Object.assign(this, { chosen, bars: new Map(), sequences: html("div") });
    root.append(this.sequences);
    this.drawing.addEventListener("click", ({ target }) => {
      const { protein, pair } = target.closest("[data-protein], [data-pair]")?.dataset ?? {};
      if (protein) this.toggle(data.proteins[protein]);
      if (pair) chosen(pair);
    });
  }

  show(selection) {
    this.selection = selection;
    this.nodes = new Map();
    for (const { proteins, links } of selection.pairs) {
      for (const protein of proteins) if (!this.nodes.has(protein)) this.nodes.set(protein, { protein, links: 0, own: 0, partners: new Map() });
      const [first, second] = proteins.map((protein) => this.nodes.get(protein));
      for (const node of new Set([first, second])) node.links += links.length;
      if (first === second) first.own = links.length;
      else [first, second].forEach((node, at) => node.partners.set(at ? first : second, links.length));
    }
    this.byLinks = [...this.nodes.values()].sort((a, b) => b.links - a.links);
    this.extent = layOut(this.byLinks, NETWORK.width / NETWORK.height);
    // Until the reader opens or closes one, a few proteins, or those asked for, are open.
    const asked = [...(selection.wanted ?? [])].filter((protein) => this.nodes.has(protein));
    const few = [[...this.nodes.keys()], asked].find((some) => some.length && some.length <= FIRST_OPEN) ?? [];
    const kept = this.isByHand ? [...this.bars.keys()].filter((protein) => this.nodes.has(protein)) : [];
    this.open(kept.length ? kept : few);
  }

  toggle(protein) {
    const others = [...this.bars.keys()].filter((each) => each !== protein);
    const own = this.selection.pairs.find(({ proteins }) => proteins.every((each) => each === protein));
    const opens = !this.bars.has(protein);
    this.open(opens ? [...others, protein].slice(-MOST_OPEN) : others, true);
    if (opens && own) this.chosen(own.key, false);
  }

  open(proteins, isByHand = this.isByHand) {
    this.isByHand = isByHand;
    this.bars = new Map(proteins.map((protein) => [protein, this.bars.get(protein) ?? new Bar(protein)]));
    const partners = this.partnersOfBars(), rows = Math.min(Math.ceil(partners.length / PARTNERS_IN_A_ROW), MOST_PARTNER_ROWS);
    const hasDots = this.bars.size + partners.length < this.nodes.size, room = NETWORK.height - NETWORK.keys - NETWORK.dots * hasDots;
    const lane = clamp(room / this.bars.size, NETWORK.lane, hasDots ? 1.4 * NETWORK.lane : NETWORK.tallestLane);
    this.top = NETWORK.keys;
    for (const bar of this.bars.values()) {
      bar.headroom = this.nodes.get(bar.protein).own || (!hasDots && this.top > NETWORK.keys) ? lane - BAR.below : BAR.height;
      bar.y = this.top + bar.headroom;
      this.top = bar.y + BAR.below;
    }
    for (const node of this.nodes.values()) node.pinned = null;
    partners.forEach((node, at) => {
      node.pinned = [BAR.left + ((at + 0.5) / partners.length) * (BAR.right - BAR.left), this.top + NETWORK.row * (1 + (at % rows))];
    });
    this.top += rows && NETWORK.row * (rows + 1);
    this.height = hasDots ? Math.max(NETWORK.height, this.top + NETWORK.dots) : this.bars.size ? this.top : NETWORK.lane;
    refill(this.tools, this.bars.size > 0 && button("Close all", () => this.open([], true)));
    refill(this.sequences, [...this.bars.keys()].map((protein) => drawSequence(protein, this.selection.links)));
    this.fit();
    this.draw();
  }

  /** In the order of their links along the bars, so that few lines cross. */
  partnersOfBars() {
    const ends = this.selection.crosslinks.flatMap(({ ends }) => (ends.length ? [ends, [...ends].reverse()] : []))
      .filter(([own, other]) => this.bars.has(own.protein) && !this.bars.has(other.protein));
    const middle = (some) => some.reduce((sum, [own]) => sum + own.position / own.protein.length, 0) / some.length;
    return [...grouped(ends, ([, other]) => other.protein)].map(([protein, some]) => [protein, middle(some)])
      .sort((a, b) => a[1] - b[1]).map(([protein]) => this.nodes.get(protein));
  }

  home() {
    for (const bar of this.bars.values()) bar.stretch = new Stretch(bar.protein.length);
    this.fit();
  }

  /** Each axis has its own scale, so that the dots fill the room that the bars leave. */
  fit() {
    const room = [this.width, this.height - this.top], centre = [this.width / 2, (this.top + this.height) / 2];
    this.scale = room.map((size, axis) => Math.min((size - 2 * NETWORK.margin) / this.extent[axis], LONGEST_UNIT));
    this.shift = centre.map((middle, axis) => middle - (this.scale[axis] * this.extent[axis]) / 2);
  }

  barAt(y) {
    return [...this.bars.values()].find((bar) => y < bar.y + BAR.below);
  }

  /** What lies under the pointer; from a button, the bars if any are open. */
  zoom(factor, x, y) {
    const bars = y === undefined ? [...this.bars.values()] : [this.barAt(y)].filter(Boolean);
    for (const bar of bars) bar.stretch.zoom(factor, x && (x - BAR.left) / (BAR.right - BAR.left));
    if (bars.length) return;
    const fixed = [x ?? this.width / 2, y ?? this.height / 2];
    this.shift = this.shift.map((shift, axis) => fixed[axis] + (shift - fixed[axis]) * factor);
    this.scale = this.scale.map((scale) => scale * factor);
  }

  dragged(dx, dy, { target }, _, y) {
    const node = this.nodes.get(this.data.proteins[target.closest("[data-protein]")?.dataset.protein]);
    if (node?.pinned) node.pinned = [node.pinned[0] + dx, node.pinned[1] + dy];
    else if (this.barAt(y)) this.barAt(y).stretch.pan(dx / (BAR.right - BAR.left));
    else if (node) [node.x, node.y] = [node.x + dx / this.scale[0], node.y + dy / this.scale[1]];
    else this.shift = [this.shift[0] + dx, this.shift[1] + dy];
  }

  parts() {
    if (!this.nodes.size) return this.message(this.selection.crosslinks.length ? "These links have no positions to draw." : "No cross-link passes the filters.");
    const { bars, data: { structure }, selection } = this;
    for (const node of this.nodes.values()) {
      node.at = node.pinned ?? [node.x * this.scale[0] + this.shift[0], node.y * this.scale[1] + this.shift[1]];
      const isInSight = node.at[0] > 0 && node.at[0] < this.width && node.at[1] > this.top && node.at[1] < this.height;
      node.isShown = Boolean(node.pinned) || (isInSight && !bars.has(node.protein));
      node.isFaint = bars.size > 0 && !node.pinned;
    }
    const atBars = selection.links.filter(({ ends }) => ends.some(({ protein, position }) => bars.get(protein)?.stretch.shows(position)));
    const betweenDots = selection.pairs.filter(({ proteins: [a, b] }) =>
      a !== b && !bars.has(a) && !bars.has(b) && (this.nodes.get(a).isShown || this.nodes.get(b).isShown));
    const links = atBars.slice(0, MOST_LINES), pairs = betweenDots.slice(0, MOST_LINES - links.length);
    this.describe(links.length + pairs.length, atBars.length + betweenDots.length);
    const ceiling = bars.size ? [...bars.values()].at(-1).y + BAR.below : NETWORK.keys; // lines between dots end here
    const keys = [...linkKeys(links, this.data), ...(bars.size ? [] : this.dotKeys())];
    return [
      svg("svg", { y: ceiling, width: this.width, height: this.height - ceiling, viewBox: `0 ${ceiling} ${this.width} ${this.height - ceiling}` },
        svg("g", { opacity: bars.size ? 0.25 : null }, pairs.reverse().map((pair) => this.drawPair(pair, pairs.length)))),
      [...bars.values()].map((bar) => bar.draw()),
      links.reverse().map((link) => drawLink(this.path(link), link, structure, links.length)),
      [...bars.values()].map((bar) => bar.drawScale()), this.drawDots(), drawKeys(keys, 4, 12),
    ];
  }

  dotKeys() {
    return [["Protein with self links", SELF_COLOUR], ["Without", UNMEASURED], ["Links between two proteins", BETWEEN_COLOUR]];
  }

  describe(drawn, wanted) {
    const unplaced = this.selection.crosslinks.filter((link) => !link.ends.length).length;
    refill(this.note, [
      `${counted(this.nodes.size, "protein")}.`,
      drawn < wanted && `The ${count(drawn)} best of ${count(wanted)} lines are drawn; zoom in or filter to see the others.`,
      unplaced > 0 && `Not drawn: ${counted(unplaced, "link")} with no position, or to a short peptide that fits several proteins.`,
      "Click a protein to open or close it, and a line to see its links and spectra. Drag to move. A thicker line has more support; a dashed one has other possible places.",
    ].filter(Boolean).join(" "));
  }

  path(link) {
    const [first, second] = [link.ends[0], link.ends.at(-1)];
    if (first.protein === second.protein) return this.bars.get(first.protein).path(link);
    const [upper, lower] = [first, second].map(({ protein, position }) => {
      const bar = this.bars.get(protein);
      return bar ? [bar.x(position), bar.y] : this.nodes.get(protein).at;
    }).sort((a, b) => a[1] - b[1]);
    return `M${point(upper[0], upper[1] + BAR.height)}L${point(...lower)}`;
  }

  /** The only link of two proteins leads straight to its spectra. */
  drawPair({ key, proteins, links, title, csms }, others) {
    const d = `M${proteins.map((protein) => point(...this.nodes.get(protein).at)).join("L")}`, isAlone = links.length === 1;
    const hint = isAlone ? linkHint(links[0]) : `${title}: ${counted(links.length, "residue pair")}, ${counted(csms, "CSM")}`;
    const leads = isAlone ? { data_link: links[0].number } : { data_pair: key };
    return drawLine(d, BETWEEN_COLOUR, links.length ** 1.5, others, hint, { ...leads, stroke_dasharray: links.every((link) => link.ambiguous) && "5 5" });
  }

  /** The most linked proteins get their names first, wherever there is room. */
  drawDots() {
    const shown = this.byLinks.filter((node) => node.isShown), boxes = [];
    const size = clamp(Math.sqrt((this.width * NETWORK.height) / shown.length) / 45, 0.45, 1.3);
    const names = [], dots = [...shown.filter((node) => !node.isFaint), ...shown.filter((node) => node.isFaint)].map(({ protein, links, own, isFaint, pinned, at: [x, y] }) => {
      const r = (pinned ? 0.9 : size) * Math.min(11, 4.5 + Math.sqrt(links) / 1.5), name = shortened(protein.label, 16), half = 3.4 * name.length + 3;
      const isFree = (foot) => boxes.every((box) => Math.abs(box.x - x) > box.half + half || Math.abs(box.foot - foot) > 12);
      const foot = boxes.length < MOST_NAMES && [y + r + 11, y - r - 3].find(isFree);
      const common = { data_protein: protein.number, opacity: isFaint && 0.35 };
      if (foot) {
        boxes.push({ x, half, foot });
        names.push(svg("text", { x: x.toFixed(1), y: foot.toFixed(1), ...common }, name));
      }
      return svg("circle", { cx: x.toFixed(1), cy: y.toFixed(1), r: r.toFixed(1), fill: own ? SELF_COLOUR : UNMEASURED, ...common },
        svg("title", {}, `${protein.label}: ${counted(links, "residue pair")}\n${proteinHint(protein)}`));
    });
    return [svg("g", { text_anchor: "middle", font_size: 11, ...HALO }, names), svg("g", { stroke: "white" }, dots.reverse())];
  }
}

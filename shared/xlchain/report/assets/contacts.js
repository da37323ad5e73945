// The contact map of one protein or a pair: a dot for each link, over the structure's distances.

const MAP = { width: 560, height: 500, left: 58, top: 44, across: 486, down: 412 };
const CONTACT_ANGSTROMS = 10, MOST_CELLS = 240, MOST_DOTS = 5000;
const MOST_DISTANCES = 2e7; // beyond this, only every so many residues are measured
const SHADES = { far: "white", reach: "#dcecea", contact: "#9fb4c4", unknown: "#f1f2f4" };

/** The Cα atoms of a stretch of a protein, in every copy, each with its cell along the axis. */
function atomsAlong(structure, protein, stretch, cells) {
  return structure.chains.flatMap((chain) => (chain.places.find(([number]) => number === protein.number)?.[1] ?? [])
    .filter(([position]) => position > stretch.low - 0.5 && position < stretch.high + 0.5)
    .map(([position, index]) => ({ chain, position, x: chain.points[3 * index], y: chain.points[3 * index + 1], z: chain.points[3 * index + 2], cell: Math.floor((position - cells.first) / cells.size) })));
}

/** The squared shortest distance in each cell, over all copies; infinite where none is known. */
function shortestDistances(columns, rows, across, down, copies) {
  const squares = new Float32Array(across * down).fill(Infinity);
  const step = Math.ceil(Math.sqrt((columns.length * rows.length) / MOST_DISTANCES));
  const [some, others] = [columns, rows].map((atoms) => atoms.filter((atom, at) => atom.position % step === 0 || atom.cell !== atoms[at - 1]?.cell));
  for (const b of others) {
    for (const a of some) {
      if (copies === "within" ? a.chain !== b.chain : copies === "between" && a.chain === b.chain) continue;
      const square = (a.x - b.x) ** 2 + (a.y - b.y) ** 2 + (a.z - b.z) ** 2, at = b.cell * across + a.cell;
      if (square < squares[at]) squares[at] = square;
    }
  }
  return squares;
}

class ContactMap extends Drawing {
  constructor(root, data) {
    super(root, data, "Contact map", MAP.width, MAP.height);
  }

  show(pair) {
    const isNew = pair?.key !== this.pair?.key;
    this.pair = pair;
    if (isNew) this.home();
    refill(this.tools, pair && html("small", {}, shortened(pair.title, 30)));
    this.draw();
  }

  home() {
    this.axes = this.pair?.proteins.map((protein) => new Stretch(protein.length)) ?? [];
  }

  zoom(factor, x, y) {
    const shares = x === undefined ? [] : [(x - MAP.left) / MAP.across, (y - MAP.top) / MAP.down];
    this.axes.forEach((axis, at) => axis.zoom(factor, shares[at]));
  }

  dragged(dx, dy) {
    this.axes.forEach((axis, at) => axis.pan(at ? dy / MAP.down : dx / MAP.across));
  }

  parts() {
    if (!this.pair) return this.message("No link to draw.");
    const { axes: [across, down], pair: { proteins, links }, data: { structure } } = this;
    const x = (position) => across.share(position) * MAP.across, y = (position) => down.share(position) * MAP.down;
    const shading = structure && this.drawContacts(x, y);
    const dots = links.slice(0, MOST_DOTS).reverse().flatMap((link) => {
      const ways = [link.ends, [...link.ends].reverse()].filter(([a]) => a.protein === proteins[0]) // both, for a self link
        .filter(([a, b]) => across.shows(a.position) && down.shows(b.position));
      const r = Math.min(6.5, 3.2 + Math.log2(link.csms) / 2) * Math.min(1, CROWD / links.length) ** 0.25, colour = linkColour(link, structure);
      const look = link.ambiguous ? { fill: "white", stroke: colour, stroke_width: 2 } : { fill: colour, stroke: "white" };
      return ways.map(([a, b]) => svg("circle", { cx: x(a.position).toFixed(1), cy: y(b.position).toFixed(1), r: r.toFixed(1), data_link: link.number, ...look }, svg("title", {}, linkHint(link))));
    });
    const shades = [[`Within ${CONTACT_ANGSTROMS} Å`, SHADES.contact], [`Within ${structure?.reach} Å`, SHADES.reach], ["Not mapped", "#dfe1e5"]];
    const tick = { fill: MUTED, font_size: 11 }, frame = { x: MAP.left, y: MAP.top, width: MAP.across, height: MAP.down };
    refill(this.note, `${counted(links.length, "residue pair")}${links.length > MOST_DOTS ? `, of which the best ${count(MOST_DOTS)} are drawn` : ""}. Click a dot to see its spectra. A ring has other possible places.`,
      structure && !shading && " The structure does not hold this pair.");
    return [
      drawKeys(linkKeys(links, this.data), 4, 12), shading && drawKeys(shades, 4, 30),
      svg("svg", frame, shading, proteins[0] === proteins[1] && svg("path", { d: `M${point(x(0), y(0))}L${point(x(across.length), y(across.length))}`, stroke: UNMATCHED })),
      svg("rect", { ...frame, fill: "none", stroke: UNMATCHED }),
      svg("g", { transform: `translate(${MAP.left} ${MAP.top})` }, dots),
      across.ticks(8).map((at) => svg("text", { x: (MAP.left + x(at)).toFixed(1), y: MAP.top + MAP.down + 15, text_anchor: "middle", ...tick }, at)),
      down.ticks(8).map((at) => svg("text", { x: MAP.left - 6, y: (MAP.top + y(at) + 4).toFixed(1), text_anchor: "end", ...tick }, at)),
      svg("text", { x: MAP.left + MAP.across / 2, y: MAP.height - 8, text_anchor: "middle", font_size: 13 }, shortened(proteins[0].label, 60)),
      svg("text", { transform: `translate(14 ${MAP.top + MAP.down / 2}) rotate(-90)`, text_anchor: "middle", font_size: 13 }, shortened(proteins[1].label, 50)),
    ];
  }

  /** Each shade is one path of horizontal runs of cells. Null if the structure lacks a protein. */
  drawContacts(x, y) {
    const { axes, pair: { proteins }, data: { structure } } = this;
    const copiesOf = (protein) => structure.chains.filter(({ places }) => places.some(([number]) => number === protein.number)).length;
    if (!proteins.every(copiesOf)) return null;
    const [across, down] = axes.map(({ low, high }) => {
      const size = Math.ceil((high - low) / MOST_CELLS), first = Math.floor(low);
      return { size, first, number: Math.floor((Math.ceil(high) - first) / size) + 1, edge: (cell) => first + cell * size - 0.5 };
    });
    const [columns, rows] = [across, down].map((cells, at) => atomsAlong(structure, proteins[at], axes[at], cells));
    const copies = proteins[0] === proteins[1] && copiesOf(proteins[0]) > 1 && structure.copies;
    const squares = shortestDistances(columns, rows, across.number, down.number, copies);
    const shadeOf = (square) => (square <= CONTACT_ANGSTROMS ** 2 ? "contact" : square <= structure.reach ** 2 ? "reach" : square < Infinity ? "far" : "unknown");
    const paths = { reach: "", contact: "", unknown: "", far: "" };
    for (let row = 0; row < down.number; row++) {
      const top = y(down.edge(row)).toFixed(1), bottom = y(down.edge(row + 1)).toFixed(1);
      for (let first = 0, end = 1; first < across.number; first = end++) {
        const shade = shadeOf(squares[row * across.number + first]), left = x(across.edge(first)).toFixed(1);
        while (end < across.number && shadeOf(squares[row * across.number + end]) === shade) end++;
        paths[shade] += `M${left} ${top}H${x(across.edge(end)).toFixed(1)}V${bottom}H${left}`;
      }
    }
    return ["unknown", "reach", "contact"].map((shade) => svg("path", { class: shade, d: paths[shade], fill: SHADES[shade], shape_rendering: "crispEdges" }));
  }
}

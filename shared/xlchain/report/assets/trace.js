// The structure as a trace of its Cα atoms, with the links coloured by their distance.

const TRACE = { width: 560, height: 500, scene: 420, bins: 24 };
const CHAIN_COLOURS = [[110, 125, 145], [176, 156, 118], [128, 158, 124], [164, 132, 160], [118, 158, 176], [186, 138, 128]];
const LONGEST_BOND = 4.5; // in Å; Cα atoms that follow each other further apart have a gap between them
const DEPTH_LAYERS = 10, MOST_ATOMS = 8000, RADIANS_PER_PIXEL = 0.01, KEY_PIXELS = 15;

class Trace extends Drawing {
  constructor(root, data) {
    super(root, data, "Structure", TRACE.width, TRACE.height);
    const { chains, entry } = data.structure;
    this.stride = Math.ceil(chains.reduce((sum, chain) => sum + chain.points.length / 3, 0) / MOST_ATOMS);
    this.extent = [0, 1, 2].map((axis) => chains.reduce((most, { points }) => points.reduce((far, value, at) => (at % 3 === axis ? Math.max(far, Math.abs(value)) : far), most), 1));
    refill(this.tools, html("small", {}, shortened(entry, 30)));
    filled(this.drawing, { tabindex: 0, keydown: (event) => this.key(event) }, []);
    this.home();
  }

  show({ crosslinks }) {
    this.links = crosslinks;
    this.draw();
  }

  home() {
    this.rotation = [[1, 0, 0], [0, 1, 0], [0, 0, 1]];
    this.centre = [this.width / 2, TRACE.scene / 2];
    this.scale = 0.96 * Math.min(this.centre[0] / this.extent[0], this.centre[1] / this.extent[1]);
  }

  zoom(factor, x = this.width / 2, y = TRACE.scene / 2) {
    this.centre = [x, y].map((fixed, axis) => fixed + (this.centre[axis] - fixed) * factor);
    this.scale *= factor;
  }

  dragged(dx, dy, { shiftKey }) {
    if (shiftKey) return void (this.centre = [this.centre[0] + dx, this.centre[1] + dy]);
    // The near side follows the pointer.
    [dx, -dy].forEach((pixels, axis) => {
      const cos = Math.cos(pixels * RADIANS_PER_PIXEL), sin = Math.sin(pixels * RADIANS_PER_PIXEL), [flat, deep] = [this.rotation[axis], this.rotation[2]];
      this.rotation[axis] = flat.map((value, at) => cos * value + sin * deep[at]);
      this.rotation[2] = deep.map((value, at) => cos * value - sin * flat[at]);
    });
  }

  key(event) {
    const step = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] }[event.key];
    if (!step) return;
    event.preventDefault();
    this.dragged(step[0] * KEY_PIXELS, step[1] * KEY_PIXELS, event);
    this.drawSoon();
  }

  /** Its place in the drawing, and how near it is in Å. */
  project({ points }, index) {
    const [right, up, near] = this.rotation.map((row) => row[0] * points[3 * index] + row[1] * points[3 * index + 1] + row[2] * points[3 * index + 2]);
    return [this.centre[0] + this.scale * right, this.centre[1] - this.scale * up, near];
  }

  parts() {
    const { structure } = this.data, measured = this.links.filter((link) => link.distance >= 0);
    const drawn = measured.filter((link) => link.atoms).slice(0, MOST_LINES)
      .map((link) => ({ link, ends: link.atoms.map(([chain, index]) => this.project(structure.chains[chain], index)) }))
      .sort((a, b) => a.ends[0][2] + a.ends[1][2] - b.ends[0][2] - b.ends[1][2]);
    const within = measured.filter((link) => !link.tooFar).length, unsure = measured.filter((link) => link.tooFar && link.unsure).length;
    refill(this.note, [
      measured.length ? `${count(within)} of ${counted(measured.length, "link")} on the structure ${within === 1 ? "is" : "are"} within reach.` : "None of these links is on the structure.",
      unsure > 0 && `Of the others, ${count(unsure)} (purple) end where the model is unsure, with a pLDDT below 70.`,
      measured.length < this.links.length && measured.length > 0 && `Not measured: ${count(this.links.length - measured.length)}.`,
      measured.length > MOST_LINES && `The best ${count(MOST_LINES)} are drawn.`,
      "Drag to rotate, with Shift to move. Click a link to see its spectra.",
    ].filter(Boolean).join(" "));
    return [
      svg("svg", { width: this.width, height: TRACE.scene }, this.drawChains(),
        drawn.map(({ link, ends }) => drawLink(`M${ends.map(([x, y]) => point(x, y)).join("L")}`, link, structure, drawn.length))),
      this.drawScale(measured),
    ];
  }

  /** From back to front, paler with depth. Each layer of a chain is one path. */
  drawChains() {
    const depth = Math.max(...this.extent), layers = Array.from({ length: DEPTH_LAYERS }, () => new Map()), { stride } = this;
    this.data.structure.chains.forEach((chain, number) => {
      const { points } = chain;
      let last = null;
      for (let index = 0; 3 * index < points.length; index += stride) {
        const now = this.project(chain, index), gap = last && Math.hypot((now[0] - last[0]) / this.scale, (now[1] - last[1]) / this.scale, now[2] - last[2]);
        if (last && gap <= LONGEST_BOND * stride) {
          const layer = layers[clamp(Math.floor(((now[2] / depth + 1) / 2) * DEPTH_LAYERS), 0, DEPTH_LAYERS - 1)];
          layer.set(number, `${layer.get(number) ?? ""}M${point(...last)}L${point(...now)}`);
        }
        last = now;
      }
    });
    const width = clamp(this.scale * 0.6, 0.7, 5).toFixed(1);
    return svg("g", { class: "chains", fill: "none", stroke_width: width, stroke_linecap: "round" }, layers.map((paths, layer) => [...paths].map(([number, d]) => {
      const paleness = 0.8 * (1 - layer / (DEPTH_LAYERS - 1)), colour = CHAIN_COLOURS[number % CHAIN_COLOURS.length].map((value) => Math.round(value + paleness * (255 - value)));
      return svg("path", { d, stroke: `rgb(${colour.join(",")})` }, svg("title", {}, this.chainHint(number)));
    })));
  }

  chainHint(number) {
    const { name, places } = this.data.structure.chains[number];
    return [`Chain ${name}`, ...places.map(([protein]) => this.data.proteins[protein].label)].join(", ");
  }

  /** The colour scale, with a bar for the links of each length. The last holds all longer ones too. */
  drawScale(links) {
    const { reach } = this.data.structure, left = 60, width = (this.width - 2 * left) / TRACE.bins, floor = this.height - 26, step = (2 * reach) / TRACE.bins;
    const bins = grouped(links, ({ distance }) => clamp(Math.ceil(distance / step) - 1, 0, TRACE.bins - 1));
    const tallest = Math.max(1, ...[...bins.values()].map((each) => each.length));
    return svg("g", { font_size: 11, text_anchor: "middle" }, Array.from({ length: TRACE.bins }, (_, bin) => {
      const size = bins.get(bin)?.length ?? 0, height = (44 * size) / tallest, box = { x: (left + bin * width).toFixed(1), fill: distanceColour((bin + 0.5) * step, reach) };
      return [svg("rect", { ...box, y: floor + 2, width: width + 0.5, height: 5 }),
        size > 0 && svg("rect", { ...box, y: floor - height, width: width - 1.5, height }, svg("title", {}, counted(size, "link")))];
    }), [0, 0.5, 1, 1.5, 2].map((share) => svg("text", { x: left + (share * width * TRACE.bins) / 2, y: floor + 21, fill: MUTED }, `${share === 2 ? "≥ " : ""}${Number((share * reach).toFixed(1))} Å`)));
  }
}

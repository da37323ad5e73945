// The peptides of a match, their link, and a hook at each bond that an ion supports.

const RESIDUE_WIDTH = 27, PEPTIDE_ROW = 74, PREFIX_SERIES = "abc", MODIFIED = "#b36b00";
const SHORT_TAGS = new Map([["Carbamidomethyl", "cam"], ["Oxidation", "ox"]]);

/** Returns the drawing, centred on `width`, and its height. */
function drawSequences(peptides, ions, linker, width) {
  // Linked residues stand one above the other.
  const anchors = peptides.map((each) => (peptides.length > 1 && each.site) || (each.sequence.length + 1) / 2);
  const left = Math.max(...anchors);
  const span = left + Math.max(...peptides.map((each, side) => each.sequence.length - anchors[side])) + 2;
  const scale = Math.min(1, (width - 40) / (span * RESIDUE_WIDTH));
  const parts = peptides.map((peptide, side) => {
    const x = (position) => (left - anchors[side] + position + 0.5) * RESIDUE_WIDTH;
    const y = peptides.length > 1 ? 30 + side * PEPTIDE_ROW : 58;
    const own = ions.filter((ion) => ion.side === side);
    const name = peptides.length > 1 && svg("text", { x: x(-0.2), y: y + 6, font_size: 18, fill: SIDE_COLOURS[side] }, SIDE_LETTERS[side]);
    return [name, drawResidues(peptide, side, x, y), drawBonds(peptide, side, own, x, y), drawLinks(peptides, side, linker, x, y)];
  });
  const transform = `translate(${(width - scale * span * RESIDUE_WIDTH) / 2} 0) scale(${scale})`;
  const height = peptides.length > 1 ? 62 + PEPTIDE_ROW : 90;
  return [svg("g", { transform, text_anchor: "middle" }, parts), height * scale];
}

function drawResidues(peptide, side, x, y) {
  const { sequence, site, loops, modifications } = peptide;
  return [...sequence].map((letter, index) => {
    const position = index + 1;
    const linked = position === site || loops.flat().includes(position);
    const tags = modifications.filter(([at]) => Math.min(Math.max(at, 1), sequence.length) === position);
    const look = { font_size: 20, font_weight: 600, fill: linked ? "white" : tags.length ? MODIFIED : INK };
    return svg("g", {},
      tags.length > 0 && svg("title", {}, tags.map(([, tag]) => tag).join(", ")),
      linked && svg("rect", { x: x(position) - 10.5, y: y - 12, width: 21, height: 24, rx: 5, fill: SIDE_COLOURS[side] }),
      svg("text", { x: x(position), y: y + 7, ...look }, letter),
      tags.length > 0 && svg("text", { x: x(position), y: y + (side ? 38 : -30), font_size: 10, fill: MODIFIED }, tags.map(shortTag).join(" ")));
  });
}

function shortTag([, tag, mass]) {
  return SHORT_TAGS.get(tag) ?? `${mass < 0 ? "−" : "+"}${Math.abs(mass).toFixed(0)}`;
}

/** Prefix ions hook down and to the left, suffix ions up and to the right. */
function drawBonds(peptide, side, ions, x, y) {
  const hooks = new Map();
  for (const ion of ions) {
    if (ion.series.length > 1 || ion.change) continue;
    const down = PREFIX_SERIES.includes(ion.series);
    const bond = down ? ion.number : peptide.sequence.length - ion.number;
    const key = `${bond} ${down}`;
    if (!hooks.has(key)) hooks.set(key, { bond, down, number: ion.number, series: new Set() });
    hooks.get(key).series.add(ion.series);
  }
  return [...hooks.values()].map(({ bond, down, number, series }) => {
    const at = x(bond + 0.5), sign = down ? 1 : -1, colour = SIDE_COLOURS[side];
    if (series.size > 1) series.delete("a");
    return [
      svg("path", { class: "bond", d: `M${at} ${y}v${14 * sign}l${-6 * sign} ${3 * sign}`, fill: "none", stroke: colour, stroke_width: 1.6 }),
      svg("text", { x: at - 3 * sign, y: y + (down ? 27 : -20), font_size: 9, fill: colour }, [...series].sort().join("") + number),
    ];
  });
}

function drawLinks(peptides, side, linker, x, y) {
  const { site, loops, attached } = peptides[side];
  const stroke = { fill: "none", stroke: INK, stroke_width: 2 };
  const label = (at, height, words, anchor) => svg("text", { x: at, y: height, font_size: 11, fill: MUTED, text_anchor: anchor }, words);
  const parts = loops.map(([first, last]) => [
    svg("path", { d: `M${x(first)} ${y - 12}v-24H${x(last)}v24`, ...stroke }),
    peptides.length === 1 && label(x((first + last) / 2), y - 41, linker, "middle"),
  ]);
  if (site && peptides.length === 1) {
    parts.push(svg("path", { d: `M${x(site)} ${y - 12}v-24`, ...stroke }), svg("circle", { cx: x(site), cy: y - 39, r: 4, ...stroke }));
    parts.push(label(x(site) + 10, y - 35, `${linker}, +${attached} Da`, "start"));
  } else if (site && side === 0) {
    parts.push(svg("path", { d: `M${x(site)} ${y + 12}v${PEPTIDE_ROW - 24}`, ...stroke }));
    parts.push(label(x(site) + 7, y + PEPTIDE_ROW / 2 + 4, linker, "start"));
  }
  return parts;
}

// Peaks, their labels, and a strip of mass errors.

const PLOT = { left: 62, right: 1146, peaks: 280, errors: 44 };
const PRECURSOR_COLOUR = "#178a86";
const LABEL_ROOM = 0.8; // the highest peak's share of the plot's height
const LABEL_RISE = 90, RISE_STEP = 4, SHIFT_COST = 12;
const SATELLITE_WEIGHT = 0.3; // a loss or an a ion counts as a peak of this share of its height

function ionColour(ion) {
  return ion.series === "precursor" ? PRECURSOR_COLOUR : SIDE_COLOURS[ion.side];
}

/** The pieces of an ion's name: letter, subscript, superscript and what it carries or has lost. */
function ionName(ion, peptides) {
  const charge = ion.charge > 1 ? `${ion.charge}+` : "";
  const paired = peptides.length > 1;
  if (ion.series === "precursor") return ["M", "", charge || "+", ion.change];
  if (ion.series === "signature") return [paired ? SIDE_LETTERS[ion.side] : "P", "", charge, ` ${ion.carries}${ion.change}`];
  const partner = paired ? `+${SIDE_LETTERS[1 - ion.side]}` : "*";
  return [ion.series, String(ion.number), charge, (ion.carries === 1 ? partner : ion.carries ? ` ${ion.carries}` : "") + ion.change];
}

function errorOf(ion, spectrum) {
  const error = spectrum.mz[ion.peaks[0]] - ion.mz;
  return spectrum.tolerance.ppm ? (1e6 * error) / ion.mz : error;
}

function roundTicks(low, high, most) {
  const decade = 10 ** Math.floor(Math.log10((high - low) / most));
  const step = [1, 2, 5, 10].map((factor) => factor * decade).find((each) => (high - low) / each <= most);
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, n) => Number(((first + n) * step).toFixed(6)));
}

/** `view` has the m/z `range`, `root` for a square-root axis, and `showMz`. Returns drawing and height. */
function drawSpectrum(spectrum, ions, peptides, view) {
  const [low, high] = view.range;
  const visible = (peak) => spectrum.mz[peak] >= low && spectrum.mz[peak] <= high;
  const peaks = spectrum.mz.map((_, peak) => peak).filter(visible);
  const base = spectrum.height.reduce((a, b) => Math.max(a, b), 1);
  const highest = peaks.reduce((most, peak) => Math.max(most, spectrum.height[peak]), 1);
  const x = (mz) => Number((PLOT.left + ((mz - low) / (high - low)) * (PLOT.right - PLOT.left)).toFixed(1));
  const y = (height) => Number((PLOT.peaks * (1 - LABEL_ROOM * (height / highest) ** (view.root ? 0.5 : 1))).toFixed(1));
  const sticks = (chosen) => chosen.map((peak) => `M${x(spectrum.mz[peak])} ${PLOT.peaks}V${y(spectrum.height[peak])}`).join("");

  // A peak that both peptides explain is drawn for alpha, or for beta when alpha is hidden.
  const owners = new Map();
  for (const ion of ions) if (!owners.has(ion.peaks[0])) owners.set(ion.peaks[0], ion);
  const shown = [...owners.values()].filter((ion) => ion.peaks.some(visible));
  const unit = spectrum.tolerance.ppm ? "ppm" : "Da";
  const matched = shown.map((ion) => {
    const hint = `${ionName(ion, peptides).join(" ")}: m/z ${spectrum.mz[ion.peaks[0]]}, error ${errorOf(ion, spectrum).toFixed(2)} ${unit}`;
    const width = ion.series === "signature" ? 2.4 : ion.change ? 1.1 : 1.6;
    return svg("path", { class: `ion ${SIDE_CLASSES[ion.side]}`, d: sticks(ion.peaks.filter(visible)), stroke: ionColour(ion), stroke_width: width }, svg("title", {}, hint));
  });
  const tops = shown.map((ion) => {
    const peak = ion.peaks.filter(visible).reduce((a, b) => (spectrum.height[b] > spectrum.height[a] ? b : a));
    return { ion, x: x(spectrum.mz[peak]), y: y(spectrum.height[peak]), mz: spectrum.mz[ion.peaks[0]] };
  });

  const floor = PLOT.peaks + 14 + PLOT.errors, middle = floor - PLOT.errors / 2;
  const limit = spectrum.tolerance.ppm || spectrum.tolerance.daltons;
  const rule = (at, stroke) => svg("path", { d: `M${PLOT.left} ${at}H${PLOT.right}`, stroke });
  const tick = (at, words) => svg("text", { x: PLOT.left - 7, y: at + 4, text_anchor: "end", fill: MUTED, font_size: 11 }, words);
  const upright = (at, words) => svg("text", { transform: `translate(16 ${at}) rotate(-90)`, text_anchor: "middle" }, words);
  const drawing = svg("g", {},
    roundTicks(0, (100 * highest) / base, 5).map((percent) => [rule(y((percent * base) / 100), GRID), tick(y((percent * base) / 100), percent)]),
    upright(PLOT.peaks * 0.6, "Relative intensity (%)"),
    svg("path", { d: sticks(peaks), stroke: UNMATCHED }),
    matched,
    rule(PLOT.peaks, MUTED),
    drawLabels(tops, peptides, view.showMz),
    svg("rect", { x: PLOT.left, y: floor - PLOT.errors, width: PLOT.right - PLOT.left, height: PLOT.errors, fill: "#f6f8fa" }),
    rule(middle, UNMATCHED), tick(floor - PLOT.errors + 4, `+${limit}`), tick(floor - 4, `−${limit}`), upright(middle, unit),
    tops.map((top) => svg("circle", { cx: top.x, cy: (middle - (errorOf(top.ion, spectrum) / limit) * (PLOT.errors / 2)).toFixed(1), r: (1.3 + (2.5 * (PLOT.peaks - top.y)) / PLOT.peaks).toFixed(1), fill: ionColour(top.ion) })),
    roundTicks(low, high, 14).map((mz) => [
      svg("path", { d: `M${x(mz)} ${floor}v5M${x(mz)} ${PLOT.peaks}v4`, stroke: MUTED }),
      svg("text", { x: x(mz), y: floor + 18, text_anchor: "middle", fill: MUTED, font_size: 12 }, mz),
    ]),
    svg("text", { x: (PLOT.left + PLOT.right) / 2, y: floor + 35, text_anchor: "middle", font_style: "italic" }, "m/z"));
  return [drawing, floor + 42];
}

/** Signature ions choose a place first, then the rest by height. Zooming in shows those that found none. */
function drawLabels(tops, peptides, showMz) {
  const isSatellite = ({ ion }) => Boolean(ion.change) || ion.series === "a";
  const isSignature = ({ ion }) => ion.series === "signature" && !ion.change;
  const weight = (top) => (PLOT.peaks - top.y) * (isSatellite(top) ? SATELLITE_WEIGHT : 1) + PLOT.peaks * isSignature(top);
  const height = showMz ? 26 : 16, boxes = [], under = [], labels = [];
  for (const top of [...tops].sort((a, b) => weight(b) - weight(a))) {
    const [letter, number, charge, rest] = ionName(top.ion, peptides), colour = ionColour(top.ion);
    const half = Math.max(8 + 5.6 * (number.length + charge.length + rest.length), showMz ? 38 : 0) / 2 + 1;
    const foot = top.y - (isSignature(top) ? 12 : 3);
    if (isSignature(top)) under.push(svg("path", { class: "signature", d: `M${top.x} ${top.y - 11}l4 4.5l-4 4.5l-4 -4.5z`, fill: colour }));
    // A low peak's label may not wander far: it would crowd out the picture.
    const box = freeBox({ x: top.x, bottom: foot, half, height }, Math.min(LABEL_RISE, RISE_STEP * weight(top)), boxes, tops);
    if (!box) continue;
    boxes.push(box);
    if (box.bottom < foot - RISE_STEP || box.x !== top.x) {
      under.push(svg("path", { d: `M${top.x} ${foot + 2}L${box.x} ${box.bottom}`, stroke: colour, stroke_width: 0.6, stroke_dasharray: "1.5 2.5" }));
    }
    const small = (dy, words) => words && svg("tspan", { dy, font_size: 9.5 }, words);
    const down = number ? 3 : 0, up = charge ? -5 : down;
    labels.push(svg("g", { class: "label", text_anchor: "middle", stroke: "white", stroke_width: 2.5, paint_order: "stroke" },
      svg("text", { x: box.x, y: box.bottom - (showMz ? 14 : 4), fill: colour, font_weight: isSatellite(top) ? 400 : 600 },
        letter, small(down, number), small(up - down, charge), small(-up, rest)),
      showMz && svg("text", { x: box.x, y: box.bottom - 2, font_size: 9, fill: MUTED }, top.mz.toFixed(2))));
  }
  return [under, labels];
}

/** The lowest place above `wanted`, or just beside that, which covers no label and no matched peak. */
function freeBox(wanted, mostRise, boxes, tops) {
  const { half, height } = wanted;
  for (let cost = 0; cost <= mostRise; cost += RISE_STEP) {
    for (const shift of cost >= SHIFT_COST ? [0, half, -half] : [0]) {
      const x = Math.min(Math.max(wanted.x + shift, PLOT.left + half), PLOT.right - half);
      const bottom = Math.max(height, wanted.bottom - cost + (shift ? SHIFT_COST / 2 : 0));
      const clear = boxes.every((box) => Math.abs(box.x - x) > box.half + half || Math.abs(box.bottom - bottom) >= height);
      if (clear && tops.every((top) => Math.abs(top.x - x) > half - 2 || top.y >= bottom)) return { x, bottom, half };
    }
  }
  return null;
}

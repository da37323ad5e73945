// Where the proteins of the network lie. Linked ones attract each other like springs, and all
// repel. Each connected group is laid out alone, and the groups are then packed in rows.
// A link is about one unit long. Nothing is random, so equal data gives equal pictures.

const LAYOUT_STEPS = 120;
const MOST_REPELLERS = 250; // in a larger group a protein feels this many at each step, in turn
const GRAVITY = 0.1, MOST_PULL = 3, GOLDEN_ANGLE = 2.39996;

/** Gives each of `nodes`, whose `partners` map to numbers of links, an x and a y. Returns width and height. */
function layOut(nodes, aspect) {
  const groups = connectedGroups(nodes).map(settle).sort((a, b) => b.height - a.height);
  const area = groups.reduce((sum, each) => sum + each.width * each.height, 0);
  const room = Math.max(Math.sqrt(area * aspect), ...groups.slice(0, 1).map((each) => each.height * aspect));
  // A group goes beside the last one, or under it while the row has room.
  let top = 0, rowHeight = 0, left = 0, used = 0, columnWidth = 0, width = 0;
  for (const group of groups) {
    if (used + group.height > rowHeight + 1e-9) [left, used, columnWidth] = [left + columnWidth, 0, 0];
    if (left && left + group.width > room) [top, left, used, columnWidth, rowHeight] = [top + rowHeight, 0, 0, 0, 0];
    for (const node of group.members) [node.x, node.y] = [node.x + left, node.y + top + used];
    rowHeight = Math.max(rowHeight, group.height);
    columnWidth = Math.max(columnWidth, group.width);
    used += group.height;
    width = Math.max(width, left + group.width);
  }
  return [width, top + rowHeight];
}

/** Each in the order of a breadth-first walk. */
function connectedGroups(nodes) {
  const seen = new Set(), groups = [];
  for (const first of nodes) {
    if (seen.has(first)) continue;
    const members = [first];
    seen.add(first);
    for (const node of members) for (const other of node.partners.keys()) if (!seen.has(other) && seen.add(other)) members.push(other);
    groups.push(members);
  }
  return groups;
}

function settle(members) {
  const n = members.length, places = new Map(members.map((node, at) => [node, at]));
  const partners = members.map((node) => [...node.partners].map(([other, links]) => [places.get(other), links]));
  const x = Float64Array.from(members, (_, at) => Math.sqrt(at) * Math.cos(at * GOLDEN_ANGLE));
  const y = Float64Array.from(members, (_, at) => Math.sqrt(at) * Math.sin(at * GOLDEN_ANGLE));
  const stride = Math.ceil(n / MOST_REPELLERS);
  for (let step = 0; step < LAYOUT_STEPS && n > 1; step++) {
    const longest = 0.5 * Math.sqrt(n) * (1 - step / LAYOUT_STEPS) ** 3 + 0.01;
    for (let i = 0; i < n; i++) {
      let fx = -GRAVITY * x[i], fy = -3 * GRAVITY * y[i]; // wider than high, as the card is
      for (let j = step % stride; j < n; j += stride) {
        const dx = x[i] - x[j], dy = y[i] - y[j], push = stride / (dx * dx + dy * dy + 0.01);
        fx += push * dx;
        fy += push * dy;
      }
      let stiffness = 1 + 3 * GRAVITY;
      for (const [j, links] of partners[i]) {
        const pull = Math.min(links, MOST_PULL);
        fx += pull * (x[j] - x[i]);
        fy += pull * (y[j] - y[i]);
        stiffness += pull;
      }
      const scale = Math.min(1 / stiffness, longest / (Math.sqrt(fx * fx + fy * fy) + 1e-9));
      x[i] += scale * fx;
      y[i] += scale * fy;
    }
  }
  const [left, top] = [x, y].map((values) => values.reduce((a, b) => Math.min(a, b)));
  const [right, bottom] = [x, y].map((values) => values.reduce((a, b) => Math.max(a, b)));
  // A complex in which all is linked to all would else shrink to a spot beside lone proteins.
  const spread = Math.max(1, Math.sqrt((n - 2) / ((right - left + 0.3) * (bottom - top + 0.3))) || 0);
  members.forEach((node, at) => Object.assign(node, { x: spread * (x[at] - left) + 0.7, y: spread * (y[at] - top) + 0.4 }));
  return { members, width: spread * (right - left) + 1.4, height: spread * (bottom - top) + 1 };
}

// What page.py embedded. Each part is unpacked when it is first needed.

const FIRST_COLUMNS = [
  "#link", "#peptides", "#proteins", "#class", "#verdict", "#q", "#contaminant", "#end1", "#end2",
  "product", "proteins1", "proteins2", "listed_csms",
];
const NO_RESIDUE = "·";

async function unpack(packed) {
  if (Array.isArray(packed)) return packed[0];
  const binary = atob(packed), bytes = new Uint8Array(binary.length);
  for (let at = 0; at < bytes.length; at++) bytes[at] = binary.charCodeAt(at);
  return new Response(new Response(bytes).body.pipeThrough(new DecompressionStream("deflate"))).text();
}

function decodeCell(cell) {
  return cell.includes("%") ? cell.replace(/%([0-7][0-9A-F])/gi, (_, code) => String.fromCharCode(parseInt(code, 16))) : cell;
}

class Data {
  static async read(element) {
    const commented = element.textContent;
    const { overview, columns, matches } = JSON.parse(commented.slice(commented.indexOf("{"), commented.lastIndexOf("}") + 1));
    const data = new Data(JSON.parse(await unpack(overview)), columns, matches);
    await data.load(FIRST_COLUMNS);
    data.length = data.column("#link").length;
    data.linkOf = new Int32Array(data.column("#link").map(Number));
    return data;
  }

  constructor(overview, columns, matches) {
    Object.assign(this, overview, { matches, packed: new Map(columns), texts: new Map(), cells: new Map(), starts: new Map(), values: new Map() });
    this.header = columns.map(([name]) => name).filter((name) => !FIRST_COLUMNS.includes(name) || name[0] !== "#");
    this.names = this.header.filter((name) => this.has(name));
    this.proteins.forEach((protein, number) => Object.assign(protein, { number, length: protein.sequence.length }));
    this.byName = new Map(this.proteins.map((protein) => [protein.name, protein]));
    for (const link of this.links) {
      link.ends = (link.ends ?? []).map(([number, position]) => ({ protein: this.proteins[number], position }));
      for (const { protein, position } of link.ends) protein.length = Math.max(protein.length, position, 1);
    }
    this.links = new Map(this.links.map((link) => [link.number, link]));
  }

  /** Whether any row has something in this column. */
  has(name) {
    return Boolean(this.packed.get(name));
  }

  /** The other methods know only the columns that this has unpacked. */
  async load(names) {
    const wanted = [...new Set(names)].filter((name) => this.has(name) && !this.texts.has(name));
    await Promise.all(wanted.map(async (name) => this.texts.set(name, await unpack(this.packed.get(name)))));
  }

  /** The cells as the CSM table has them, still encoded. */
  column(name) {
    if (!this.texts.has(name)) return [];
    if (!this.cells.has(name)) this.cells.set(name, this.texts.get(name).split("\t"));
    return this.cells.get(name);
  }

  /** One of them. A column that is only shown is never split, which saves a string for each row. */
  cell(name, row) {
    const text = this.texts.get(name);
    if (text === undefined) return "";
    if (!this.starts.has(name)) {
      const starts = new Int32Array(this.length + 1);
      for (let at = 1; at <= this.length; at++) starts[at] = text.indexOf("\t", starts[at - 1]) + 1 || text.length + 1;
      this.starts.set(name, starts);
    }
    const starts = this.starts.get(name);
    return row < this.length ? text.slice(starts[row], starts[row + 1] - 1) : "";
  }

  text(name, row) {
    return decodeCell(this.cell(name, row));
  }

  items(name, row) {
    return this.cell(name, row).split(";").filter(Boolean).map(decodeCell);
  }

  isNumeric(name) {
    return this.numeric.includes(name);
  }

  /** NaN for an empty cell. */
  numbers(name) {
    if (!this.values.has(name)) this.values.set(name, new Float64Array(this.column(name).map((cell) => (cell ? Number(cell) || Number(cell.replace("inf", "Infinity")) : NaN))));
    return this.values.get(name);
  }

  /** Such as "ALB K117 – ALB K489". */
  title(row) {
    return ["#end1", "#end2"].map((name) => this.text(name, row)).filter(Boolean).join(" – ");
  }

  async match(row) {
    return this.matches[row] && JSON.parse(await unpack(this.matches[row]));
  }
}

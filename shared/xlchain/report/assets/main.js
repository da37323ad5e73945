// Brings the page to life. Everything that is not built here reads without scripts.

const byId = (id) => document.getElementById(id);

/** The page's fixed lists show the rows that pass both their own search and the filters. */
function prepareStaticParts() {
  for (const figure of document.querySelectorAll("figure")) {
    figure.append(button("Save SVG", () => saveSvg(figure.querySelector("svg"), figure.querySelector("h3").textContent)));
  }
  for (const list of document.querySelectorAll(".long")) {
    const input = ({ target }) => {
      const words = target.value.toLowerCase().split(/\s+/);
      for (const row of list.querySelectorAll("tbody tr")) row.hidden = !words.every((word) => row.cells[0].textContent.toLowerCase().includes(word));
    };
    list.before(html("div", { class: "controls" }, html("input", { type: "search", placeholder: "Protein or residue", aria_label: "Search", input })));
  }
  const methods = byId("methods-text");
  methods.parentElement.append(copyButton("Copy", () => methods.innerText));
}

/** The network, the contact map, the structure and the list of pairs. Returns what updates them. */
function linkViews(data) {
  let pairs = [], chosen;
  const choose = (key, opens = true) => {
    const pair = pairs.find((each) => each.key === key) ?? pairs[0];
    chosen = key;
    contacts.show(pair);
    list.mark(pair?.key);
    if (opens) network.open([...new Set(pair.proteins)], true);
  };
  const network = new Network(byId("network"), data, choose), contacts = new ContactMap(byId("contacts"), data);
  const trace = data.structure && new Trace(byId("trace"), data), list = new PairList(byId("pairs"), choose);
  byId("pairs").classList.toggle("wide", Boolean(trace));
  return (selection) => {
    pairs = selection.pairs = proteinPairs(selection);
    for (const view of [network, list, trace]) view?.show(selection);
    choose(chosen, false);
  };
}

async function explore() {
  const data = await Data.read(byId("data"));
  const fixed = [...document.querySelectorAll(".further [data-link]")];
  const showLinks = [...data.links.values()].some((link) => link.product === "crosslink") && linkViews(data);
  const viewer = new Viewer(byId("viewer"), data), table = await MatchTable.build(byId("table"), data, viewer);
  const filters = new Filters(byId("filters"), data, (selection) => {
    drawCounts(document.querySelector(".counts"), data, selection);
    if (showLinks) showLinks(selection);
    for (const each of fixed) each.classList.toggle("filtered-out", !selection.csms.has(Number(each.dataset.link)));
    return table.show(selection);
  });
  document.body.classList.add("live");
  document.addEventListener("click", async (event) => {
    const { link, words } = event.target.closest("[data-link]")?.dataset ?? {};
    if (!link) return;
    await table.showLinks(link.split(" ").map(Number), words);
    byId("matches").scrollIntoView();
  });
  const followAddress = async () => {
    const wanted = await viewer.addressed(location.hash);
    if (!wanted) return;
    if (!table.selection.rows.includes(wanted.row)) await filters.reset(wanted.row);
    await table.showRow(wanted.row, wanted.tab);
    byId("matches").scrollIntoView();
  };
  addEventListener("hashchange", followAddress);
  await filters.apply();
  await followAddress();
}

prepareStaticParts();
const ready = byId("matches") ? explore() : Promise.resolve();

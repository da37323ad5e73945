// Brings the page to life. Everything that is not built here reads without scripts.

function start() {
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
  const section = document.getElementById("matches");
  if (!section) return;

  const commented = document.getElementById("data").textContent;
  const data = new Data(JSON.parse(commented.slice(commented.indexOf("{"), commented.lastIndexOf("}") + 1)));
  const viewer = new Viewer(document.getElementById("viewer"), data);
  const table = new MatchTable(document.getElementById("table"), data, viewer);
  document.getElementById("no-scripts").hidden = true;
  document.body.classList.add("live");
  document.addEventListener("click", (event) => {
    const link = event.target.closest("[data-link]");
    if (!link) return;
    table.showLink(link.dataset.link);
    section.scrollIntoView();
  });
}

start();

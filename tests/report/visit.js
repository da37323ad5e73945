// Uses the report as a reader would, and leaves what it saw in the page for test_browser.py.

async function visit() {
  const all = (selector) => [...document.querySelectorAll(selector)];
  const press = (words, within) => all(`${within} button`).find((each) => each.textContent === words).click();
  const enter = (selector, value, event) => {
    const control = document.querySelector(selector);
    control.value = value;
    control.dispatchEvent(new Event(event));
  };
  const column = (heading) => {
    const place = all("#table th").findIndex((each) => each.textContent === heading);
    return all("#table tbody tr").map((row) => row.cells[place].textContent);
  };
  const peaks = () => [all("#viewer .ion.alpha").length, all("#viewer .ion.beta").length];
  const title = () => document.querySelector("#viewer svg text").textContent;
  const seen = { peaks: peaks(), bonds: all("#viewer .bond").length, signatures: all("#viewer .signature").length };

  press("β", "#viewer");
  seen.withoutBeta = peaks();
  press("β", "#viewer");
  press("y", "#viewer");
  seen.withoutY = all("#viewer .label").map((label) => label.textContent);
  press("y", "#viewer");

  const drawing = document.querySelector("#viewer svg"), box = drawing.getBoundingClientRect();
  const point = (name, share) => drawing.dispatchEvent(new PointerEvent(name, { bubbles: true, clientX: box.left + share * box.width }));
  point("pointerdown", 0.2);
  point("pointerup", 0.4);
  seen.zoomed = peaks();
  press("Reset", "#viewer");
  seen.reset = peaks();

  seen.tabs = all("#viewer .tab").map((tab) => tab.textContent);
  all("#viewer .tab")[1].click();
  seen.etd = all("#viewer .label").map((label) => label.textContent);

  let saved;
  URL.createObjectURL = (blob) => { saved = blob; return "#"; };
  HTMLAnchorElement.prototype.click = () => {};
  window.Blob = function (parts) { this.whole = parts.join(""); };
  press("Save SVG", "#viewer");
  seen.saved = saved.whole;

  seen.scores = column("Score");
  press("Score", "#table");
  seen.scoresRising = column("Score");
  all("#table tbody tr")[2].click();
  seen.chosen = [title(), `${column("End α")[2]} – ${column("End β")[2]}`];

  seen.products = {};
  for (const product of ["monolink", "looplink", "linear"]) {
    enter("[aria-label='All products']", product, "change");
    seen.products[product] = peaks()[0];
  }
  enter("[aria-label='All products']", "", "change");

  enter("[aria-label='Filter by…']", "their_score", "change");
  enter("[aria-label='Limit']", "27", "change");
  press("Apply", "#table");
  seen.theirScores = column("their_score");
  document.querySelector(".chip").click();

  enter("[type=search]", "alert", "input");
  seen.searched = column("End α");
  document.querySelector("#top-links tbody tr").click();
  seen.link = [column("End α").length, document.querySelector("#top-links tbody td.number").textContent];
  return seen;
}

visit().catch((error) => ({ error: error.stack })).then((seen) => {
  document.body.dataset.seen = JSON.stringify({ ...seen, problems });
});

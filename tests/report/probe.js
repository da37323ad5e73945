// What browser.py puts into each page before the page's own scripts.

const problems = [], all = (selector) => [...document.querySelectorAll(selector)];
onerror = alert = (each) => problems.push(String(each));
onunhandledrejection = (event) => problems.push(String(event.reason.stack));

// The page unpacks its data in the background, and has settled when no stream is being read.
let reading = 0;
const read = Response.prototype.text;
Response.prototype.text = function () { reading++; return read.call(this).finally(() => reading--); };
async function settled() {
  do await new Promise((done) => requestAnimationFrame(() => setTimeout(done))); while (reading);
}

// A point at which a click reaches one of the elements, and not something that covers it.
function target(selector, text) {
  for (const each of all(selector).filter((one) => text === null || one.textContent.trim().startsWith(text))) {
    each.scrollIntoView({ block: "nearest", behavior: "instant" });
    const line = each.matches("path") ? each : each.matches("g.line") && each.lastChild, box = each.getBoundingClientRect();
    for (const share of [0.5, 0.3, 0.7, 0.15, 0.85, 0.4, 0.6]) {
      const { x, y } = line ? line.getPointAtLength(share * line.getTotalLength()).matrixTransform(line.getScreenCTM())
        : { x: box.left + share * box.width, y: box.top + box.height / 2 };
      if (each.contains(document.elementFromPoint(x, y))) return { x, y };
    }
  }
  throw new Error(`nothing to click: ${selector} ${text}`);
}

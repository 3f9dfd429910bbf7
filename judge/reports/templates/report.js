// The page reads without this script, which adds sorting, highlighting and the keyboard.
const byText = new Intl.Collator("en", { numeric: true }).compare;

function sortBy(heading) {
  const body = heading.closest("table").tBodies[0];
  const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  for (const other of heading.parentNode.cells) other.removeAttribute("aria-sort");
  heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
  const rows = [...body.rows].sort((first, second) => {
    const [a, b] = [first, second].map((row) => row.cells[heading.cellIndex]);
    if (a.dataset.sort === undefined) return sign * byText(a.textContent, b.textContent);
    // A missing figure goes last in either direction.
    if (!a.dataset.sort || !b.dataset.sort) return !a.dataset.sort - !b.dataset.sort;
    return sign * (a.dataset.sort - b.dataset.sort);
  });
  body.append(...rows);
}

for (const heading of document.querySelectorAll(".sortable thead th")) {
  const button = document.createElement("button");
  button.append(...heading.childNodes);
  heading.append(button);
  heading.addEventListener("click", () => sortBy(heading));
}

// Lines that are picked, or under the pointer, stand out in every chart.
const picked = new Set();
const seriesParts = document.querySelectorAll("[data-series]");

function highlight(pointedAt) {
  for (const part of seriesParts) {
    const series = part.dataset.series;
    const shown = picked.has(series) || series === pointedAt || (!picked.size && !pointedAt);
    part.classList.toggle("faded", !shown);
    part.querySelector("button")?.setAttribute("aria-pressed", picked.has(series));
  }
}

for (const part of seriesParts) {
  const series = part.dataset.series;
  if (part.matches("li")) {
    const button = document.createElement("button");
    button.append(...part.childNodes);
    part.append(button);
    part.addEventListener("pointerenter", (event) => event.pointerType === "mouse" && highlight(series));
    part.addEventListener("pointerleave", () => highlight());
  }
  part.addEventListener("click", () => {
    if (!picked.delete(series)) picked.add(series);
    highlight();
  });
}
highlight();

for (const hint of document.querySelectorAll(".picking")) {
  hint.hidden = false;
  hint.querySelector("button").addEventListener("click", () => {
    picked.clear();
    highlight();
  });
}

let openedFrom = null;
addEventListener("hashchange", () => {
  const panel = document.querySelector(".panel:target");
  (panel ? panel.querySelector("header a") : openedFrom)?.focus({ preventScroll: true });
  openedFrom = panel && document.querySelector(`a[href="#${panel.id}"]`);
});
addEventListener("keydown", (event) => {
  if (event.key === "Escape" && document.querySelector(".panel:target")) location.hash = "/";
});

// The table and the picture of the chosen pair. Names only ever go in as text.
const $ = (id) => document.getElementById(id);
const data = JSON.parse($("data").textContent);
const STEP = 100;
let drawn;

function element(tag, attributes, ...children) {
  const made = document.createElementNS($(tag === "text" ? "plot" : "rows").namespaceURI, tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...children);
  return made;
}

// Return where a variable's values and ticks lie, in percent. A screen's x is variable -1.
function scale(j) {
  const bytes = Uint8Array.from(atob(data.values[j]), (letter) => letter.charCodeAt(0));
  let values = new Float64Array(bytes.buffer);
  let sorted = values.filter((value) => !isNaN(value)).sort();
  const isRanked = !data.ticks[j] && ($("ranks").checked || !isFinite(sorted.at(-1) - sorted[0]));
  const rank = (value) => (sorted.indexOf(value) + sorted.lastIndexOf(value)) / 2 + 1 || NaN;
  if (isRanked) [values, sorted] = [values.map(rank), sorted.map(rank)];
  const [low, high, range] = [sorted[0], sorted.at(-1), sorted.at(-1) - sorted[0] || 1];
  const unit = 10 ** Math.floor(Math.log10(range / 5));
  const step = unit * [1, 2, 5, 10].find((k) => range / (k * unit) < 6);
  const round = [0, 1, 2, 3, 4, 5].map((k) => (Math.ceil(low / step) + k) * step);
  const label = (t) => (t && (step > 1e4 || step < 1e-3) ? t.toExponential() : t);
  const ticks = data.ticks[j] ?? round.map((t) => [t, label(+t.toPrecision(15))]);
  const gaps = sorted.map((value, k) => (value - sorted[k - 1]) / range).filter((gap) => gap > 0);
  const spread = 3 * gaps.length < sorted.length ? Math.min(25, 50 * gaps.sort()[0] || 0) : 0;
  const place = (value) => 4 + spread / 2 + (92 - spread) * ((value - low) / range);
  return {
    name: data.names[j] + (isRanked ? " (rank)" : ""),
    places: [...values].map((value) => place(value) + spread * (Math.random() - 0.5)),
    ticks: ticks.filter(([value]) => value <= high).map(([value, text]) => [place(value), text]),
  };
}

function draw(ends) {
  drawn = ends;
  $("figure").hidden = !ends;
  if (!ends) return;
  const [across, up] = ends.map(scale);
  const text = (kind, x, y, words) =>
    element("text", { class: kind, x: `${x}%`, y: `${100 - y}%` }, words);
  const points = across.places.flatMap((x, i) => {
    const group = +(i >= data.sizes[0]);
    return isNaN(x + up.places[i]) ? [] : text(`point c${group}`, x, up.places[i], "●▲"[group]);
  });
  points.sort(() => Math.random() - 0.5); // Neither group may cover the other.
  const kind = data.ticks[ends[0]] ? "slanted" : "under";
  $("plot").replaceChildren(...points, ...across.ticks.map(([x, tick]) => text(kind, x, -3, tick)));
  $("plot").append(...up.ticks.map(([y, tick]) => text("left", -2, y, tick)));
  for (const [k, id] of ["across", "up"].entries()) {
    $(id).textContent = [across, up][k].name;
    $(id).disabled = !(ends[k] in data.partners);
    $(id).dataset.variable = ends[k];
  }
}

function list(count = STEP) {
  const [query, j] = [$("search").value.trim().toLowerCase(), $("variable").value];
  const menus = [...document.querySelectorAll("[data-column]")].filter((menu) => menu.value);
  const kept = data.rows
    .filter(({ cells }) => cells.some((text) => text.toLowerCase().includes(query)))
    .filter(({ cells }) => menus.every((menu) => cells[menu.dataset.column] === menu.value))
    .filter(({ ends }) => !j || ends.includes(+j));
  const cell = (t) => element("td", { title: t }, t.replace(/^(.{10}).{3,}(.{20})$/u, "$1…$2"));
  const row = ({ ends, cells }) => element("tr", { "data-ends": ends }, ...cells.map(cell));
  $("rows").replaceChildren(...kept.slice(0, count).map(row));
  $("more").hidden = kept.length <= count;
  $("count").textContent = kept.length.toLocaleString("en");
  // A table that was cut may lack even a variable's strongest partners.
  const [partners, ...strongest] = data.partners[j] ?? [];
  const button = (k) => element("button", { "data-ends": [j, k] }, data.names[k]);
  const lead = `Partners of ${data.names[j]}${data.by}: ${partners} in all. The strongest: `;
  $("partners").replaceChildren(...(j ? [lead, ...strongest.map(button)] : []));
  select($("rows").rows[count - STEP] ?? $("partners").firstElementChild);
}

// The chosen row is the table's one stop for the Tab key.
function select(chosen) {
  for (const row of $("rows").rows) row.tabIndex = row === chosen ? 0 : -1;
  draw(chosen?.dataset.ends.split(",").map(Number));
}

function sort(header) {
  const sign = header.ariaSort === "ascending" ? -1 : 1;
  for (const each of header.parentElement.cells) each.ariaSort = null;
  header.ariaSort = sign > 0 ? "ascending" : "descending";
  const byText = new Intl.Collator("en", { numeric: true }).compare;
  const byNumber = (a, b) => a.replace("≤", "") - b.replace("≤", "");
  const compare = (a, b) => !a - !b || sign * (byNumber(a, b) || byText(a, b));
  data.rows.sort((a, b) => compare(a.cells[header.cellIndex], b.cells[header.cellIndex]));
  list();
}

document.onclick = ({ target }) => {
  if (target.matches("th button")) sort(target.parentElement);
  if (target.matches("button[data-ends]")) draw(target.dataset.ends.split(",").map(Number));
  if (!(target.dataset.variable in data.partners)) return;
  $("filters").reset();
  $("variable").value = target.dataset.variable;
  $("variable").focus();
  list();
};
$("rows").addEventListener("focusin", ({ target }) => select(target));
$("rows").onkeydown = (event) => {
  const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
  if (step) event.preventDefault();
  $("rows").rows[event.target.sectionRowIndex + step]?.focus();
};
$("more").onclick = () => list($("rows").rows.length + STEP);
$("filters").oninput = () => list();
$("ranks").oninput = () => draw(drawn);
$("zoom")?.addEventListener("input", ({ target }) => {
  const [view, before] = [$("network").parentElement, $("network").clientWidth];
  $("network").style.width = $("network").style.height = `${100 * target.value}%`;
  $("network").classList.toggle("named", target.value ** 2 > target.dataset.count / 60);
  const moved = (start, size) => (start + size / 2) * ($("network").clientWidth / before - 1);
  view.scrollBy(moved(view.scrollLeft, view.clientWidth), moved(view.scrollTop, view.clientHeight));
});
list();

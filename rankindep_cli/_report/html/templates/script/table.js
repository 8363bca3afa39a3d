// The table of findings: filtering, sorting, and choosing a row.

const ROWS_AT_A_TIME = 100;
const LONG_CELL = /^(.{10}).{3,}(.{20})$/u; // Of a long text, the start and the end are shown.
const COLLATOR = new Intl.Collator("en", { numeric: true });

/** Show the rows that pass the filters, up to `count`, and choose the first that is new. */
function showRows(count = ROWS_AT_A_TIME) {
  const rows = matchingRows();
  byId("rows").replaceChildren(...rows.slice(0, count).map(rowElement));
  byId("more").hidden = rows.length <= count;
  byId("count").textContent = rows.length.toLocaleString("en");
  showPartners();
  const firstNewRow = byId("rows").rows[count - ROWS_AT_A_TIME];
  choose(firstNewRow ?? byId("partners").firstElementChild);
}

/** Lengthen the table. */
function showMoreRows() {
  showRows(byId("rows").rows.length + ROWS_AT_A_TIME);
}

/** Return the rows that match the search, every menu, and the chosen variable. */
function matchingRows() {
  const query = byId("search").value.trim().toLowerCase();
  const menus = [...document.querySelectorAll("[data-column]")].filter((menu) => menu.value);
  const variable = chosenVariable();
  return data.rows
    .filter((row) => row.cells.some((text) => text.toLowerCase().includes(query)))
    .filter((row) => menus.every((menu) => row.cells[menu.dataset.column] === menu.value))
    .filter((row) => variable === null || row.ends.includes(variable));
}

/** Return the number of the variable whose partners are asked for, or null. */
function chosenVariable() {
  const value = byId("variable").value;
  return value === "" ? null : Number(value);
}

/** Make one row of the table. A cell that is cut shows its whole text under the pointer. */
function rowElement(row) {
  const cells = row.cells.map((text) =>
    htmlElement("td", { title: text }, text.replace(LONG_CELL, "$1…$2")),
  );
  return htmlElement("tr", { "data-ends": row.ends }, ...cells);
}

/** Name the chosen variable's strongest partners, which a table that was cut may lack. */
function showPartners() {
  const variable = chosenVariable();
  if (variable === null) {
    byId("partners").replaceChildren();
    return;
  }
  const { count, strongest } = data.partners[variable];
  const lead = `Partners of ${data.names[variable]}${data.credit}: ${count} in all.`;
  const buttons = strongest.map((partner) =>
    htmlElement("button", { "data-ends": [variable, partner] }, data.names[partner]),
  );
  byId("partners").replaceChildren(`${lead} The strongest: `, ...buttons);
}

/** Clear the filters, and list only this variable's pairs. */
function showPairsOf(variable) {
  byId("filters").reset();
  byId("variable").value = variable;
  byId("variable").focus();
  showRows();
}

/** Draw the pair of a row or a button, or none. A chosen row is the table's one stop for Tab. */
function choose(element) {
  for (const row of byId("rows").rows) {
    row.tabIndex = row === element ? 0 : -1;
  }
  drawPair(element ? endsOf(element) : null);
}

/** Let the arrow keys choose the next row up or down. */
function moveByKey(event) {
  const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
  if (step) {
    event.preventDefault();
    byId("rows").rows[event.target.sectionRowIndex + step]?.focus();
  }
}

/** Sort the rows by a header's column: upward, or downward if they already run upward. */
function sortBy(header) {
  const isAscending = header.ariaSort !== "ascending";
  for (const each of header.parentElement.cells) {
    each.ariaSort = null;
  }
  header.ariaSort = isAscending ? "ascending" : "descending";
  const column = header.cellIndex;
  data.rows.sort((a, b) => compareCells(a.cells[column], b.cells[column], isAscending));
  showRows();
}

/** Compare two cells as numbers if they are, and otherwise as texts. Empty ones come last. */
function compareCells(a, b, isAscending) {
  if (a === "" || b === "") {
    return Number(a === "") - Number(b === "");
  }
  const difference = numberIn(a) - numberIn(b);
  const order = isNaN(difference) || difference === 0 ? COLLATOR.compare(a, b) : difference;
  return isAscending ? order : -order;
}

/** Read a cell as a number, or as NaN. A p-value that is a bound counts as that bound. */
function numberIn(text) {
  return Number(text.replace("≤", ""));
}

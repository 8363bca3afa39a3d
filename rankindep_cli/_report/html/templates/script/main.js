// What each of the reader's actions does, and the first view.

/** Handle a click on a column's header, on a partner's button, or on a variable anywhere. */
function handleClick({ target }) {
  if (target.matches("th button")) {
    sortBy(target.parentElement);
  } else if (target.matches("button[data-ends]")) {
    drawPair(endsOf(target));
  } else if (target.dataset.variable in data.partners) {
    showPairsOf(target.dataset.variable);
  }
}

document.addEventListener("click", handleClick);
byId("filters").addEventListener("input", () => showRows());
byId("filters").addEventListener("submit", (event) => event.preventDefault());
byId("rows").addEventListener("focusin", (event) => choose(event.target));
byId("rows").addEventListener("keydown", moveByKey);
byId("more").addEventListener("click", showMoreRows);
byId("ranks").addEventListener("input", redrawPair);

if (byId("network")) {
  byId("zoom").addEventListener("input", zoomNetwork);
  zoomNetwork();
}
showRows();

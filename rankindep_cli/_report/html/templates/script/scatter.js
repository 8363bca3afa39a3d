// The picture of one pair.

const GROUP_SHAPES = ["●", "▲"];
const CROWDED = 300; // From so many points on, each is drawn smaller.

/** The two variables in the picture, or null. */
let drawnEnds = null;

/** Draw the first of two variables across and the second up. Without any, hide the picture. */
function drawPair(ends) {
  drawnEnds = ends;
  byId("figure").hidden = ends === null;
  if (ends === null) {
    return;
  }
  const hasCategory = ends.some((end) => data.categories.includes(end));
  const [across, up] = ends.map(hasCategory ? axisBesideCategory : axisOf);
  byId("plot").classList.toggle("worded", ends[1] in data.ticks);
  byId("on-points").hidden = hasCategory;
  byId("on-categories").hidden = !hasCategory;
  const tickClass = data.ticks[ends[0]] ? "slanted" : "under";
  byId("plot").classList.toggle("crowded", across.places.length >= CROWDED);
  byId("plot").replaceChildren(
    ...(hasCategory ? categoryMarks(across, up) : pointsOf(across, up)),
    ...across.ticks.map((tick) => textAt(tick.place, -3, tickClass, tick.text)),
    ...up.ticks.map((tick) => textAt(-2, tick.place, "left", tick.text)),
  );
  nameAxis(byId("across"), ends[0], across.name);
  nameAxis(byId("up"), ends[1], up.name);
}

/** Draw the same pair again, after a setting has changed. */
function redrawPair() {
  drawPair(drawnEnds);
}

/** Return a point for each observation that has both values. */
function pointsOf(across, up) {
  const points = [];
  across.places.forEach((x, observation) => {
    const y = up.places[observation];
    const group = observation < data.sizes[0] ? 0 : 1;
    if (!isNaN(x) && !isNaN(y)) {
      // In a random order, neither of two groups covers the other.
      const place = Math.floor(Math.random() * (points.length + 1));
      points.splice(place, 0, textAt(x, y, `point c${group}`, GROUP_SHAPES[group]));
    }
  });
  return points;
}

/** Make a text at a place in the picture, in percent from its bottom left. */
function textAt(x, y, className, text) {
  return svgElement("text", { class: className, x: `${x}%`, y: `${100 - y}%` }, text);
}

/** Write a variable's name on an axis's button, which leads to its partners if it has any. */
function nameAxis(button, variable, name) {
  button.textContent = name;
  button.disabled = !(variable in data.partners);
  button.dataset.variable = variable;
}

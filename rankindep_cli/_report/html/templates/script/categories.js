// The picture of a pair with a category: boxes against a number, or a table of shares.

const FEW_VALUES = 4; // Boxes of a number with no more would show nothing.
const MOST_WRITTEN = 80; // A table with more cells has only their colours.

/** Return the marks for two axes, of which one or both are of a category. */
function categoryMarks(across, up) {
  if (isCoarse(across) && isCoarse(up)) {
    return shareCells(across, up);
  }
  return across.isCategory ? boxes(across, up, true) : boxes(up, across, false);
}

function isCoarse(axis) {
  return axis.isCategory || distinctPlaces(axis).length <= FEW_VALUES;
}

function distinctPlaces(axis) {
  return [...new Set(sorted(axis.exactPlaces))];
}

/** Return the room that each value has along an axis, without passing the axis's ends. */
function roomOf(axis) {
  const places = distinctPlaces(axis);
  const steps = places.slice(1).map((place, k) => place - places[k]);
  return Math.min(2 * places[0], ...steps);
}

/** Return the other axis's places, from the lowest up, of the rows at one place of a category. */
function placesAt(category, place, other) {
  return sorted(other.exactPlaces.filter((_, row) => category.exactPlaces[row] === place));
}

/** Return each level's middle 90%, its quartiles and its median. */
function boxes(category, number, isUpright) {
  const room = roomOf(category);
  return distinctPlaces(category).flatMap((place) => {
    const values = placesAt(category, place, number);
    if (values.length === 0) {
      return [];
    }
    const at = (share) => values[Math.round(share * (values.length - 1))];
    const bar = (width, low, high, className) => {
      const sides = [place - width / 2, place + width / 2];
      const [xs, ys] = isUpright ? [sides, [low, high]] : [[low, high], sides];
      return rectangle(xs, ys, { class: className });
    };
    return [
      bar(0.3, at(0.05), at(0.95), "median"),
      bar(0.7 * room, at(0.25), at(0.75), "box"),
      bar(0.7 * room, at(0.5) - 0.4, at(0.5) + 0.4, "median"),
    ];
  });
}

/** Return a cell for each two levels, with its share of its column. */
function shareCells(across, up) {
  const columns = distinctPlaces(across);
  const rows = distinctPlaces(up);
  const halfWidth = roomOf(across) / 2;
  const halfHeight = roomOf(up) / 2;
  return columns.flatMap((x) => {
    const inColumn = placesAt(across, x, up);
    return rows.flatMap((y) => {
      const share = inColumn.filter((place) => place === y).length / (inColumn.length || 1);
      const look = { class: "cell", "fill-opacity": 0.6 * share };
      const cell = rectangle([x - halfWidth, x + halfWidth], [y - halfHeight, y + halfHeight], look);
      if (columns.length * rows.length > MOST_WRITTEN) {
        return [cell];
      }
      return [cell, textAt(x, y, "share", `${Math.round(100 * share)}%`)];
    });
  });
}

/** Make a rectangle between these places, in percent from the picture's bottom left. */
function rectangle([left, right], [bottom, top], attributes) {
  const place = { x: `${left}%`, y: `${100 - top}%` };
  const size = { width: `${right - left}%`, height: `${top - bottom}%` };
  return svgElement("rect", { ...place, ...size, ...attributes });
}

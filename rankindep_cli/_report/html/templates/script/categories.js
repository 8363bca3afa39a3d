// The picture of a pair with a category: boxes against a number, or a table of shares.

const FEW_VALUES = 4; // Boxes of a number with no more would show nothing.
const WIDEST_BOX = 30;
const MOST_WRITTEN = 80; // A table with more cells has only their colours.

/** Return an axis with the same room for each level, or for a measurement its usual one. */
function axisBesideCategory(variable) {
  const values = valuesOf(variable);
  const distinct = [...new Set(sorted(values))];
  const isLabel = data.categories.includes(variable) || isNamedThroughout(variable, distinct);
  if (!isLabel && distinct.length > FEW_VALUES) {
    return axisOf(variable);
  }
  const room = 100 / distinct.length;
  const place = (value) => (isNaN(value) ? NaN : room * (distinct.indexOf(value) + 0.5));
  const named = data.ticks[variable] ?? distinct.map((value) => [value, tickText(value, 1)]);
  return {
    name: data.names[variable],
    places: values.map(place),
    exactPlaces: values.map(place),
    ticks: named.map(([value, text]) => ({ place: place(value), text })),
    levels: distinct.map(place),
    room,
  };
}

/** Tell whether each value has a tick, as the groups of a screen's x do. */
function isNamedThroughout(variable, distinct) {
  return data.ticks[variable]?.length === distinct.length;
}

/** Return the marks for two axes, of which one or both have levels. */
function categoryMarks(across, up) {
  if (across.levels && up.levels) {
    return shareCells(across, up);
  }
  return across.levels ? boxes(across, up, true) : boxes(up, across, false);
}

/** Return the other axis's places, from the lowest up, of the rows at one place of a category. */
function placesAt(category, place, other) {
  return sorted(other.exactPlaces.filter((_, row) => category.exactPlaces[row] === place));
}

/** Return each level's middle 90%, its quartiles and its median. */
function boxes(category, number, isUpright) {
  const room = Math.min(category.room, WIDEST_BOX);
  return category.levels.flatMap((place) => {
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
  const columns = across.levels;
  const rows = up.levels;
  const halfWidth = across.room / 2;
  const halfHeight = up.room / 2;
  return columns.flatMap((x) => {
    const inColumn = placesAt(across, x, up);
    return rows.flatMap((y) => {
      const share = inColumn.filter((place) => place === y).length / (inColumn.length || 1);
      const look = { class: "cell", "fill-opacity": 0.6 * share };
      const sides = [x - halfWidth, x + halfWidth];
      const cell = rectangle(sides, [y - halfHeight, y + halfHeight], look);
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

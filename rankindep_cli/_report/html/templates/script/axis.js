// One axis of the picture: where a variable's values and ticks lie, in percent of its length.

const AXIS_MARGIN = 4;
const WIDEST_JITTER = 25;
const MOST_TICKS = 6;

/** Return a variable's name, each observation's place with and without jitter, and the ticks. */
function axisOf(variable) {
  const namedTicks = data.ticks[variable];
  let values = valuesOf(variable);
  // A label or a date keeps its own scale. An infinite value has a place only among ranks.
  const isRanked = !namedTicks && (byId("ranks").checked || !isFinite(rangeOf(sorted(values))));
  if (isRanked) {
    values = midRanks(values);
  }

  const present = sorted(values);
  const range = rangeOf(present) || 1;
  const jitter = jitterOf(present, range);
  const length = 100 - 2 * AXIS_MARGIN - jitter;
  const place = (value) => AXIS_MARGIN + jitter / 2 + length * ((value - present[0]) / range);

  const ticks = namedTicks ?? roundTicks(present[0], range);
  return {
    name: isRanked ? `${data.names[variable]} (rank)` : data.names[variable],
    places: Array.from(values, (value) => place(value) + jitter * (Math.random() - 0.5)),
    exactPlaces: values.map(place),
    ticks: ticks
      .filter(([value]) => value <= present.at(-1))
      .map(([value, text]) => ({ place: place(value), text })),
  };
}

/** Decode a variable's values. A gap is NaN. */
function valuesOf(variable) {
  const bytes = Uint8Array.from(atob(data.values[variable]), (letter) => letter.charCodeAt(0));
  return new Float64Array(bytes.buffer);
}

/** Return the values that are present, from the lowest up. A typed array sorts as numbers. */
function sorted(values) {
  return values.filter((value) => !isNaN(value)).sort();
}

/** Return the distance from the first of some sorted values to the last. */
function rangeOf(present) {
  return present.at(-1) - present[0];
}

/** Replace each value by its rank. Ties share the mean of theirs, and a gap stays one. */
function midRanks(values) {
  const present = sorted(values);
  return values.map((value) => {
    if (isNaN(value)) {
      return NaN;
    }
    return (present.indexOf(value) + present.lastIndexOf(value)) / 2 + 1;
  });
}

/** Return how widely to scatter the points of a coarse variable, which would cover each other. */
function jitterOf(present, range) {
  const steps = present.slice(1).map((value, k) => value - present[k]);
  const gaps = steps.filter((step) => step > 0);
  const isCoarse = gaps.length > 0 && 3 * gaps.length < present.length;
  if (!isCoarse) {
    return 0;
  }
  const narrowestGap = 100 * (Math.min(...gaps) / range);
  return Math.min(narrowestGap / 2, WIDEST_JITTER);
}

/** Return round values from `low` upward, each with its text. The last may lie beyond the range. */
function roundTicks(low, range) {
  const power = 10 ** Math.floor(Math.log10(range / (MOST_TICKS - 1)));
  const steps = [1, 2, 5, 10].map((factor) => factor * power);
  const step = steps.find((each) => range / each < MOST_TICKS);
  const first = Math.ceil(low / step);
  return Array.from({ length: MOST_TICKS }, (_, k) => {
    const value = (first + k) * step;
    return [value, tickText(value, step)];
  });
}

/** Write a tick without its rounding error, and with an exponent if it would be long. */
function tickText(value, step) {
  const round = Number(value.toPrecision(15));
  const isLong = step > 1e4 || step < 1e-3;
  return isLong && round !== 0 ? round.toExponential() : String(round);
}

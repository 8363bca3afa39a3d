"""Print the tables on untidy data of docs/reference/validation.md.

python -m benchmarks.untidy [SECTION ...]
"""

import argparse

from benchmarks.untidy import (
    bends,
    categories,
    curves,
    cycles,
    designs,
    held_out,
    lags,
    networks,
    rows,
    strength,
    ties,
)

SECTIONS = {
    "power": ties.power,
    "size": ties.size,
    "own-p": ties.own_p,
    "screens": ties.screens,
    "seeds": ties.seeds,
    "u-shapes": bends.u_shapes,
    "trends": bends.trends,
    "omnibus-size": bends.size,
    "screen-omnibus": bends.screens,
    "within": rows.within,
    "given": rows.given,
    "serial": rows.series,
    "two-tables": rows.two_tables,
    "draws": rows.draws,
}
SECTIONS |= curves.SECTIONS | designs.SECTIONS | strength.SECTIONS | networks.SECTIONS
SECTIONS |= held_out.SECTIONS | categories.SECTIONS | lags.SECTIONS | cycles.SECTIONS

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("sections", nargs="*", help=f"any of {', '.join(SECTIONS)}; by default all")
parser.add_argument("--runs", type=int, default=500, help="each table says what it makes of them")
arguments = parser.parse_args()
for section in arguments.sections or SECTIONS:
    SECTIONS[section](arguments.runs)

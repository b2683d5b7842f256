"""PathPlanner's grid of the cells that the robot's centre must keep out of."""

from itertools import groupby
from typing import Any

from control.errors import InputError, require_number
from paths.field.obstacles import FieldMap, box
from paths.field.tables import MAX_ITEMS, as_list, as_table

MAX_CELLS = 250_000


def read_navgrid(top: dict[str, Any]) -> FieldMap:
    size = as_table(top.get("field_size"), "field_size")
    length, width = (require_number(f"field_size's {k}", size.get(k), 1.0, 100.0) for k in "xy")
    cell = require_number("nodeSizeMeters", top.get("nodesizemeters"), 0.01, 10.0)
    rows = [as_list(row, "A row of grid", 1) for row in as_list(top["grid"], "grid", 1)]
    if sum(map(len, rows)) > MAX_CELLS or not all(isinstance(c, bool) for r in rows for c in r):
        raise InputError(f"grid must be rows of true and false, and at most {MAX_CELLS:,} in all.")
    # Runs of cells along a row, each grown upward for as long as the rows above have it too.
    blocks, since = [], dict[tuple[int, int], int]()
    for y, row in enumerate([*rows, []]):
        groups = (list(run) for full, run in groupby(range(len(row)), row.__getitem__) if full)
        runs = {(run[0], run[-1] + 1) for run in groups}
        blocks += [(*run, since.pop(run), y) for run in sorted(since.keys() - runs)]
        since |= dict.fromkeys(runs - since.keys(), y)
    if len(blocks) > MAX_ITEMS:
        raise InputError(f"grid has over {MAX_ITEMS:,} separate blocks. Simplify it.")
    boxes = (
        box("the navgrid", *(n * cell for n in ((a + b) / 2, (c + d) / 2, b - a, d - c)))
        for a, b, c, d in blocks
    )
    return FieldMap(length, width, tuple(boxes), grown=True)

"""Where each value that was tried whirls, and the margin."""

from matplotlib.figure import Figure

from whirlmap.data import Arrays, Data
from whirlmap.plots.style import new_figure
from whirlmap.plots.verdicts import draw_whirl_ranges


def figures(data: Data, arrays: Arrays, unit: str) -> dict[str, Figure]:
    figure = new_figure(f"{data['name']}: margin in {data['path']}")
    rows = [row | {data["path"]: row["value"]} for row in data["trials"] if row["verdict"] != "error"]
    sizes = [row["value"] for row in rows if row["value"] > 0]
    is_wide = bool(sizes) and max(sizes) > 30 * min(sizes) and rows[0]["value"] >= 0
    parameter = {"path": data["path"], "unit": data["unit"], "logarithmic": is_wide}
    marks = [
        (data["value"], "the model", ":"),
        (data["below"], "margin", "--"),
        (data["above"], "margin", "--"),
    ]
    draw_whirl_ranges(
        figure, data, [row for row in rows if row["value"] or not is_wide], parameter, unit, marks
    )
    return {"whirls": figure}

"""The circular whirls against speed."""

from matplotlib.figure import Figure

from whirlmap.data import Arrays, Data
from whirlmap.output.curves import joined_roots
from whirlmap.plots.campbell import amplitude_figure, campbell_figure


def figures(data: Data, arrays: Arrays, unit: str) -> dict[str, Figure]:
    if len(arrays["guide_speed"]) < 2:
        return {}
    drawn = {**data, "stretches": list(joined_roots(data["states"] + data["unbounded"]))}
    return {"campbell": campbell_figure(drawn, arrays, unit), "amplitude": amplitude_figure(drawn, unit)}

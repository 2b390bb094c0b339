"""A workload's costs against the size of the heap, on logarithmic axes."""

import matplotlib
from matplotlib.figure import Figure
from matplotlib.ticker import EngFormatter, NullLocator

PANELS = {"first": ("first answer", "s"), "repeated": ("repeated", "s"), "memory": ("peak memory", "B")}
LEAST_MEMORY = 1e5  # less than this is noise
COLOURS = {  # Okabe and Ito's, which people with colour blindness can tell apart
    "smolkg": "#D55E00",
    "loop": "#000000",
    "Oxigraph": "#0072B2",
    "rdflib": "#009E73",
    "Owlready2": "#CC79A7",
    "reasonable": "#56B4E9",
    "owlrl": "#E69F00",
}
LINES = ("o-", "s--", "^:")  # for the variants of one engine
STYLE = {"svg.fonttype": "none", "svg.hashsalt": "smolkg", "font.size": 9}


@matplotlib.rc_context(STYLE)
def plot(contestants, path):
    figure = Figure(figsize=(9.5, 2.7), layout="constrained")
    for axes, (field, (title, unit)) in zip(figure.subplots(1, len(PANELS)), PANELS.items(), strict=True):
        engines = []
        for name, costs in contestants.items():
            points = {size: getattr(cost, field) for size, cost in costs.items() if cost}
            if field == "memory":
                points = {size: max(LEAST_MEMORY, used) for size, used in points.items() if used is not None}
            engine = name.partition(",")[0]
            line = LINES[engines.count(engine)]
            engines.append(engine)
            axes.loglog(
                list(points), list(points.values()), line, color=COLOURS[engine], markersize=3, label=name
            )
        axes.set(title=title, xlabel="objects")
        axes.grid(color="0.9")
        for axis, formatter in ((axes.xaxis, EngFormatter(sep="")), (axes.yaxis, EngFormatter(unit))):
            axis.set_major_formatter(formatter)
            axis.set_minor_locator(NullLocator())
    figure.legend(*axes.get_legend_handles_labels(), loc="outside right center", frameon=False)
    figure.savefig(path, metadata={"Date": None, "Creator": None})

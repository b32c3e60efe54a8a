"""Work-precision diagrams of a race."""
from __future__ import annotations

import math
from pathlib import Path

import race

COLOURS = {"CVODE/IDA": "#0072b2", "RADAU5": "#009e73", "LSODA": "#999999", "Stepwell": "#d55e00"}


def draw(results: dict[str, tuple[race.Problem, race.Sweeps]], path: Path) -> None:
    """Of each family of peers, the variant that is fastest at the middle target."""
    import matplotlib
    matplotlib.use("Agg")
    from matplotlib import pyplot, ticker

    rows = math.ceil((len(results) + 1) / 4)
    figure, grid = pyplot.subplots(rows, 4, figsize=(12, 2.5 * rows), layout="constrained", squeeze=False)
    lines = {}
    for axes, (name, (problem, sweeps)) in zip(grid.flat, results.items()):
        cells = race.cells_of(problem, sweeps)
        for label, families in race.COLUMNS.items():
            runs = [run for run in sweeps.get(cells[len(cells) // 2].fastest(*families), [])
                    if not run.failure and max(problem.agreement, 1e-10) < run.error < 0.1]
            if runs:
                lines[label], = axes.loglog([run.error for run in runs], [1e3 * run.seconds for run in runs], "o-",
                                            color=COLOURS[label], markersize=3, linewidth=1)
        axes.set(title=f"{name} ({len(problem.states)})", xlim=(0.1, 1e-10), xticks=[1e-2, 1e-4, 1e-6, 1e-8])
        axes.yaxis.set_major_locator(ticker.LogLocator(subs=(1, 3)))
        axes.yaxis.set_major_formatter("{x:g}")
        axes.yaxis.set_minor_formatter(ticker.NullFormatter())
        axes.grid(alpha=0.3)
    for axes in grid.flat[len(results):]:
        axes.axis("off")
    grid.flat[len(results)].legend(lines.values(), lines.keys(), loc="center", frameon=False, fontsize="large")
    figure.supxlabel("achieved error")
    figure.supylabel("milliseconds")
    figure.savefig(path, dpi=80)

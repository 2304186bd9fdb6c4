"""Draws a design with Matplotlib."""

from typing import TYPE_CHECKING

import numpy as np

from ..measure.poles import poles
from ..measure.view import Panel
from .curves import Curves

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

__all__ = ["draw_curves"]

TUNINGS = 5


def draw_curves(title: str, curves: Curves, figure: "Figure | None") -> "Figure":
    """The middle of the tuning range is drawn strongly, and four more tunings faintly."""
    from matplotlib.figure import Figure  # It is slow to import.

    graph = curves.graph
    # The one that is drawn strongly comes first.
    tunings = graph.shown_tunings(TUNINGS)
    mus = np.roll(tunings, -(len(tunings) // 2))
    frames = [curves.at(mu) for mu in mus]
    rows = len(frames[0]) // 2 + 1
    if figure is None:
        figure = Figure(figsize=(11, 3.6 * rows))
    figure.set_layout_engine("constrained")
    figure.suptitle(title)
    for index, panels in enumerate(zip(*frames, strict=True)):
        _draw_panel(figure.add_subplot(rows, 2, index + 1), panels, curves)
    axes = figure.add_subplot(rows, 2, len(frames[0]) + 1, title="Poles", aspect="equal")
    circle = np.exp(1j * np.linspace(0, 2 * np.pi, 200))
    axes.plot(np.real(circle), np.imag(circle), color="0.7", linewidth=1)
    groups = [poles(allpass.denominator(graph.mu(mus))) for allpass in graph.allpasses]
    for index, roots in enumerate([*groups, graph.analogue_poles(mus)]):
        axes.plot(roots[1:].real.ravel(), roots[1:].imag.ravel(), ".", color=f"C{index}", alpha=0.3)
        axes.plot(roots[0].real, roots[0].imag, "x", color=f"C{index}")
    return figure


def _draw_panel(axes: "Axes", panels: tuple[Panel, ...], curves: Curves) -> None:
    first = panels[0]
    for panel in panels:
        for index, (name, (x, y)) in enumerate(panel.curves.items()):
            strong = panel is first
            axes.plot(x, y, color=f"C{index}", alpha=1 if strong else 0.25, label=name if strong else None)
    for limit in first.limits:
        axes.hlines(limit.level, limit.start, limit.stop, color="0.3", linestyle="--")
    if first.floor is not None:
        axes.set_ylim(first.floor, 5)
    axes.set(
        title=first.title,
        xlabel=curves.axis,
        xscale="log" if curves.logarithmic else "linear",
        ylabel=first.unit,
    )
    axes.grid(alpha=0.3)
    axes.legend(fontsize="small")

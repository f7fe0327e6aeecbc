"""The figures of Vergni, Berti, Vulpiani and Cencini (arXiv:1809.06137) as data, each with its claims."""

from . import continuum_figures, logistic_figure, particle_figures, robustness
from .figure import Figure

FIGURES: dict[int, Figure] = {
    figure.number: figure
    for figure in (*continuum_figures.FIGURES, *particle_figures.FIGURES, logistic_figure.FIGURE, robustness.FIGURE)
}

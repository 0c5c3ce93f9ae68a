"""What all figures share: colours, type, layout and saving. pyplot is never used, so no display is needed."""

import io
import math
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.layout_engine import TightLayoutEngine
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullLocator

from aspicpy.model.fit import Status
from aspicpy.model.text import printable, shorten

# Okabe and Ito's colours, which stay apart under the common kinds of colour blindness.
BLUE, VERMILION, GREEN, PURPLE, ORANGE, SKY = "#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9"
INK, GREY = "#1A1A1A", "#777777"
PALETTE = (BLUE, VERMILION, GREEN, PURPLE, ORANGE, SKY)
#: Inches: the text width of a printed page.
WIDTH = 7.2

_SETTINGS: dict[str, Any] = {
    "text.parse_math": False,  # a dollar sign in a user's title is a dollar sign
    "font.family": ["DejaVu Sans", "sans-serif"],
    "text.hinting": "no_hinting",  # so that text measures the same in every format
    "font.size": 8.5,
    "axes.titlesize": 9,
    "axes.titlelocation": "left",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.linewidth": 0.6,
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-4, 7),
    "axes.prop_cycle": f"cycler(color={list(PALETTE)})",
    "axes.titley": 1.0,  # or matplotlib would measure each panel again to place its title
    "xtick.labelsize": 7.5,
    "ytick.labelsize": 7.5,
    "lines.linewidth": 1.4,
    "lines.markersize": 3.5,
    "legend.frameon": False,
    "legend.fontsize": 8,
    "svg.fonttype": "none",
    "svg.hashsalt": "aspicpy",  # with no date either, the same run gives the same bytes
    "pdf.fonttype": 42,
}
_UNDATED: dict[str, dict[str, None]] = {"svg": {"Date": None}, "pdf": {"CreationDate": None}, "png": {}}


@dataclass(frozen=True)
class Plot:
    """A figure not yet drawn. It is saved as `<stem>.<name>.<format>`; the caption is for the HTML report."""

    name: str
    draw: Callable[[], Figure]
    caption: str = ""

    def figure(self) -> Figure:
        """For a user to change or to save. It shows itself in a notebook."""
        with _house_style():
            figure = _laid_out(self.draw())
            figure.draw_without_rendering()  # ticks are made on drawing, and take the style then in force
        figure._repr_png_ = partial(_saved, figure, "png", 110)  # type: ignore[attr-defined]
        return figure

    def render(self, file_format: str, banner: str = "") -> bytes:
        """As `png`, `svg` or `pdf`."""
        with _house_style():
            figure = self.draw()
            if banner:
                figure.suptitle(banner, color=VERMILION, size=8.5, weight="bold")
            return _saved(_laid_out(figure), file_format)


@contextmanager
def _house_style() -> Iterator[None]:
    """This module's, whatever the user's matplotlibrc says."""
    defaults: Any = {key: value for key, value in matplotlib.rcParamsDefault.items() if key != "backend"}
    with matplotlib.rc_context(defaults | _SETTINGS), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        yield


def _laid_out(figure: Figure) -> Figure:
    """Measured once. matplotlib's constrained layout measures twice and draws twice, which doubles a page's time."""
    legends = sum(legend.get_window_extent().height for legend in figure.legends) / figure.bbox.height
    for label in figure.texts:
        if label.get_verticalalignment() == "bottom":  # that of all the panels' x axes
            label.set_y(legends + 0.01)
        elif label.get_rotation():  # and of their y axes
            label.set_x(0.003)
    TightLayoutEngine(pad=0.5, h_pad=1.0, w_pad=1.5, rect=(0.0, legends, 1.0, 1.0)).execute(figure)
    return figure


def _saved(figure: Figure, file_format: str, dpi: int = 200) -> bytes:
    buffer = io.BytesIO()
    figure.savefig(buffer, format=file_format, dpi=dpi, metadata=_UNDATED[file_format])
    return buffer.getvalue()


def plot_files(plots: Iterable[Plot], file_format: str, status: Status | None) -> dict[str, bytes]:
    """For `Output.files`: each figure, by what follows the input's stem. A figure travels alone, so bears any doubt."""
    banner = ""
    if status and status.suspect:
        banner = "Suspect result: see the warnings in its report"
    elif status and status.cautioned:
        banner = "For comparison only: not a basis for advice"
    return {f".{plot.name}.{file_format}": plot.render(file_format, banner) for plot in plots}


def new_figure(
    count: int = 1, columns: int = 1, height: float = 2.6, width: float = WIDTH
) -> tuple[Figure, list[Axes]]:
    """`count` panels in reading order, each row `height` inches high. Call it inside a `Plot`'s `draw`."""
    columns = min(columns, count)
    rows = math.ceil(count / columns)
    figure = Figure(figsize=(width, height * rows + 0.3))
    FigureCanvasAgg(figure)  # to measure text with
    grid = figure.add_gridspec(rows, columns)
    return figure, [figure.add_subplot(grid[divmod(i, columns)]) for i in range(count)]


def literal(text: str, width: int = 45) -> str:
    """A user's text as a label. Legends skip a label that starts with an underscore, so it gains a space."""
    text = shorten(printable(text), width)
    return f" {text}" if text.startswith("_") else text


def distinct_labels(texts: Sequence[str], width: int) -> list[str]:
    """Users' names as labels. If cutting their ends would make two alike, they lose their middles, or are numbered."""
    labels = [literal(text, width) for text in texts]
    if len(set(labels)) < len(labels):
        labels = [literal(text if len(text) <= width else f"{text[:8]}...{text[11 - width :]}") for text in texts]
    return labels if len(set(labels)) == len(labels) else [f"{i}. {label}" for i, label in enumerate(labels, 1)]


def with_units(label: str, units: str) -> str:
    return f"{label} ({literal(units, 24)})" if units else label


def year_axis(axes: Axes, ticks: int = 6) -> None:
    axes.xaxis.set_major_locator(MaxNLocator(ticks, integer=True, steps=[1, 2, 5, 10], min_n_ticks=1))


def log_ticks(axis: Axis) -> None:
    """Plain numbers on a logarithmic axis whose limits are set. matplotlib's own labels would need mathtext."""
    low, high = axis.get_view_interval()
    steps = (1.0, 2.0, 5.0) if high < 50 * low else (1.0, 3.0) if high < 300 * low else (1.0,)
    axis.set_major_locator(LogLocator(subs=steps, numticks=6))
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:.7g}"))
    axis.set_minor_locator(NullLocator())


def legend_below(figure: Figure, *panels: Axes, columns: int = 5) -> None:
    """One legend for the figure, with each label in these panels once."""
    entries = {
        label: handle for axes in panels for handle, label in zip(*axes.get_legend_handles_labels(), strict=True)
    }
    for count in range(columns, 0, -1) if entries else ():
        legend = figure.legend(list(entries.values()), list(entries), loc="lower center", ncols=count, borderaxespad=0)
        if count == 1 or legend.get_window_extent().width <= figure.bbox.width:
            return
        legend.remove()

"""The curve of demand served against cost, or against the number of sites added."""

from matplotlib.ticker import MaxNLocator

from geocov.analysis.optimization.result import Optimization
from geocov.plots.figures import new_figure, render
from geocov.results.styles import COLOURS

MOST_NAMED = 16
LABELS = {
    "served_share": "Demand served (%)",
    "area_reliability": "Area reliability (%)",
    "requirements": "Part of each requirement attained, on average (%)",
}


def draw_curve(result: Optimization) -> bytes:
    curve = result.curve
    percent = 100 * curve[result.measure]
    is_priced = bool(result.cost)
    spent = curve["cost" if is_priced else "sites_added"].astype(float)
    with new_figure(7.5, 4.6) as figure:
        axes = figure.subplots()
        axes.plot(spent, percent, "o-", color=COLOURS[0], label="This design")
        if result.targets.empty and abs(100 * result.share_before - percent[0]) > 0.01:
            before = 100 * result.share_before
            axes.plot(0, before, "s", color="0.35", label="Before its own sites were changed")
        if result.bound_share is not None:
            bound = 100 * result.bound_share
            axes.axhline(bound, color="0.35", ls="--", lw=1, label=f"Bound, {bound:.1f} %")
        if len(result.added) <= MOST_NAMED:
            for site, across, up in zip(curve["site"], spent, percent, strict=True):
                axes.annotate(
                    site[:24],
                    (across, up),
                    (3, -6),
                    textcoords="offset points",
                    rotation=-35,
                    rotation_mode="anchor",
                    va="top",
                    fontsize=8,
                )
        axes.xaxis.set_major_locator(MaxNLocator(6, integer=not is_priced, min_n_ticks=1))
        axes.xaxis.set_major_formatter("{x:,.10g}")
        most = spent.max() or 1.0
        axes.set(
            xlabel=f"{'Cost of the new sites' if is_priced else 'Sites added'}, in the best order",
            ylabel=LABELS[result.measure],
            xlim=(-0.04 * most, 1.18 * most),
            ylim=(0, 102),
            title=f"{result.study.name}: {_subject(result)}",
        )
        axes.grid(alpha=0.3)
        axes.legend(loc="best")
        return render(figure, "png")


def _subject(result: Optimization) -> str:
    subject = f"served at {result.served_means}"
    if result.measure != "served_share":
        subject = result.measure.replace("_", " ")
    return f"{subject}, with the worst site off" if result.allows_failure else subject

"""The charts of the quality report. They show no single household, but for `weights_compared`."""

from collections.abc import Callable, Iterable

import numpy as np
import pandas as pd

from core import outputs
from core.arrays import divide
from core.charts import ACCENT, INK, Chart, _measure, drawing
from core.replicates import Z_95
from core.workspace import Workspace
from surveys.quality import report

MOST_BARS, MOST_NAMED, MOST_POINTS = 40, 4, 3000
PALE, BLUE = "#e9c4b2", "#4f7fb8"


def response_bars(results: Workspace) -> Chart:
    if results.has(outputs.RESPONSE_BY_LEVEL):
        rows = results.load(outputs.RESPONSE_BY_LEVEL)
        rows = rows.assign(name=rows["variable"] + " = " + rows["level"])
    else:
        rows = results.load(outputs.RESPONSE_BY_STRATUM).rename(columns={"stratum": "name"})
    rows = rows.dropna(subset="response_rate")
    shown = rows.nsmallest(MOST_BARS, "response_rate").sort_index()
    headings = {"name": "Households", "response_rate": "Response rate"}
    with drawing(1.1 + 0.22 * len(shown), shown, headings) as (chart, axes):
        places = np.arange(len(shown))
        axes.barh(places, 100 * shown["response_rate"], color=ACCENT)
        axes.set_yticks(places, _short(shown["name"]))
        whole = 100 * report.overview(results)["response_rate"]
        axes.axvline(whole, color=INK, linewidth=1.2, label=f"Whole sample, {whole:.1f} %")
        _measure(axes, "x", "Response rate, %" + _part(shown, rows, "lowest"))
        axes.set(xlim=(0, 100), ylim=(len(shown) - 0.4, -0.6))
        axes.legend(loc="lower right", bbox_to_anchor=(1, 1), borderaxespad=0)
    return chart


def response_funnel(results: Workspace) -> Chart:
    """Each stratum against its size, since chance alone gives small ones extreme rates."""
    rows = results.load(outputs.RESPONSE_BY_STRATUM).dropna(subset="response_rate")
    size, rate = (rows["sampled"] - rows["ineligible"]).to_numpy(), rows["response_rate"].to_numpy()
    whole = report.overview(results)["response_rate"]
    sizes, spread = np.linspace(1, size.max() * 1.08, 300), Z_95 * np.sqrt(whole * (1 - whole))
    score = divide((rate - whole) * np.sqrt(size), spread, 0.0)
    headings = {"stratum": "Stratum", "size": "Households in its sample", "response_rate": "Response rate"}
    with drawing(3.6, rows.assign(size=size), headings) as (chart, axes):
        low, high = (100 * np.clip(whole + side * spread / np.sqrt(sizes), 0, 1) for side in (-1, 1))
        axes.fill_between(sizes, low, high, color=BLUE, alpha=0.15, linewidth=0, label="95 % range of chance")
        axes.axhline(100 * whole, color=INK, linewidth=1.2)
        axes.scatter(
            size, 100 * rate, 16, np.where(score < -1, ACCENT, BLUE).tolist(), clip_on=False, zorder=3
        )
        named: list[int] = []
        for row in np.argsort(score)[: min(MOST_NAMED, (score < -1).sum())]:
            if all(abs(rate[row] - rate[other]) > 0.05 for other in named):  # or the names would overlap
                named.append(row)
                side = "right" if size[row] > 0.6 * size.max() else "left"
                name, beside = _short([rows["stratum"].iloc[row]])[0], (-6 if side == "right" else 6, -3)
                axes.annotate(
                    name, (size[row], 100 * rate[row]), beside, textcoords="offset points", ha=side, size=8
                )
        _measure(axes, "y", "Response rate, %")
        axes.set(xlabel="Households in the stratum's sample", xlim=(0, sizes[-1]), ylim=(0, 100))
        axes.legend(loc="lower right", bbox_to_anchor=(1, 1), borderaxespad=0)
    return chart


def weight_steps(results: Workspace) -> Chart:
    rows = results.load(outputs.WEIGHT_SUMMARY)
    headings = {
        "step": "Step",
        "smallest": "Smallest weight",
        "p05": "5th percentile",
        "p25": "Lower quartile",
    }
    headings |= {
        "median": "Median",
        "p75": "Upper quartile",
        "p95": "95th percentile",
        "largest": "Largest weight",
    }
    with drawing(1.2 + 0.4 * len(rows), rows.replace({"step": report.STEPS}), headings) as (chart, axes):
        places = np.arange(len(rows))
        axes.hlines(places, rows["smallest"], rows["largest"], color=INK, linewidth=1, label="All")
        axes.hlines(places, rows["p05"], rows["p95"], color=PALE, linewidth=9, label="Middle 90 %")
        axes.hlines(places, rows["p25"], rows["p75"], color=ACCENT, linewidth=9, label="Middle half")
        axes.plot(rows["median"], places, "|", color=INK, markersize=16, markeredgewidth=2, label="Median")
        axes.set_yticks(places, [report.STEPS[step] for step in rows["step"]])
        _measure(axes, "x", "A respondent's weight after each step")
        axes.set(xlim=(min(0, rows["smallest"].min() * 1.05), None), ylim=(len(rows) - 0.5, -0.5))
        axes.legend(loc="lower right", bbox_to_anchor=(1, 1), borderaxespad=0, ncols=4)
    return chart


def totals(results: Workspace) -> Chart:
    rows = results.load(outputs.CALIBRATION_TOTALS)
    for name in ("before", "after"):
        rows = rows.assign(**{name: 100 * divide(rows[name] - rows["known"], rows["known"].abs(), 0.0)})
    shown = rows.loc[rows["before"].abs().nlargest(MOST_BARS).index].sort_index()
    headings = {
        "total": "Total",
        "before": "% off before calibration",
        "after": "% off with the final weights",
    }
    with drawing(1.2 + 0.22 * len(shown), shown, headings) as (chart, axes):
        places, reach = np.arange(len(shown)), max(1.0, 1.08 * shown["before"].abs().max())
        axes.hlines(places, shown["after"], shown["before"], color=PALE, linewidth=2)
        axes.plot(shown["before"], places, "o", color=ACCENT, markersize=5, label="Before calibration")
        axes.plot(shown["after"], places, "D", color=BLUE, markersize=4, label="Final weights")
        axes.set_yticks(places, _short(shown["total"]))
        _measure(axes, "x", "Weighted total above or below the known one, %" + _part(shown, rows, "farthest"))
        axes.set(xlim=(-reach, reach), ylim=(len(shown) - 0.4, -0.6))
        axes.legend(loc="lower right", bbox_to_anchor=(1, 1), borderaxespad=0, ncols=2)
    return chart


def convergence(results: Workspace) -> Chart:
    misses = results.load(outputs.CONVERGENCE)
    headings = {"step": "Step", "iteration": "Iteration", "largest_miss": "Largest relative miss"}
    with drawing(2.6, misses.replace({"step": report.STEPS}), headings) as (chart, axes):
        for (step, rows), colour in zip(misses.groupby("step"), (ACCENT, BLUE), strict=False):
            digits = np.log10(np.maximum(rows["largest_miss"], 1e-16))  # below that, it is rounding
            axes.plot(rows["iteration"], digits, "o-", color=colour, label=report.STEPS[str(step)])
        _measure(axes, "y", "Largest relative miss")
        axes.yaxis.set_major_formatter(lambda power, _: f"1e{power:.0f}" if power else "1")
        axes.locator_params(integer=True, min_n_ticks=1)
        axes.set_xlabel("Iteration")
        axes.legend()
    return chart


def weights_compared(pairs: pd.DataFrame, first: str, second: str) -> Chart:
    """Of many points, an even selection in order of change is drawn, with both extremes."""
    pairs = pairs.drop_duplicates(["first", "second"])
    order = np.argsort((pairs["second"] - pairs["first"]).to_numpy())
    pairs = pairs.iloc[order[np.linspace(0, len(order) - 1, min(len(order), MOST_POINTS)).astype(int)]]
    with drawing(4.0, pairs, {"first": f"Weight in {first}", "second": f"Weight in {second}"}) as (
        chart,
        axes,
    ):
        axes.plot(
            pairs["first"], pairs["second"], "o", color=ACCENT, alpha=0.5, markersize=4, markeredgewidth=0
        )
        axes.axline((0, 0), slope=1, color=INK, linewidth=1, label="Unchanged")
        _measure(axes, "x", f"Weight in {first}")
        _measure(axes, "y", f"Weight in {second}")
        axes.legend(loc="upper left")
    return chart


def _short(names: Iterable[str]) -> list[str]:
    return [name if len(name) <= 48 else f"{name[:20]}…{name[-27:]}" for name in names]


def _part(shown: pd.DataFrame, rows: pd.DataFrame, which: str) -> str:
    return f" (the {len(shown)} {which} of {len(rows):,})" if len(shown) < len(rows) else ""


CHARTS: dict[str, Callable[[Workspace], Chart]] = {
    "response": response_bars,
    "strata": response_funnel,
    "weights": weight_steps,
    "totals": totals,
    "convergence": convergence,
}


def drawn(results: Workspace) -> list[str]:
    """The charts that tell something of this run."""
    answered = report.has_nonresponse(results)
    strata = len(results.load(outputs.RESPONSE_BY_STRATUM))
    wanted = {
        "response": answered and strata > 1,
        "strata": answered and strata > 1 and (results.has(outputs.RESPONSE_BY_LEVEL) or strata > MOST_BARS),
        "weights": True,
        "totals": results.has(outputs.CALIBRATION_TOTALS),
        "convergence": results.has(outputs.CONVERGENCE),
    }
    return [name for name in CHARTS if wanted[name]]

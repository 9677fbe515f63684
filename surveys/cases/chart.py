"""The chart of fieldwork over time."""

from datetime import date, timedelta
from typing import Any

import pandas as pd

from core.charts import ACCENT, Chart, _measure, drawing

MOST_TICKS = 5


def answers_over_time(totals: list[tuple[date, int]], today: date) -> Chart:
    """A running total, from the day before the first answer. Quiet days since the last one show as flat."""
    start = (totals[0][0] if totals else today) - timedelta(days=1)
    last, reached = totals[-1] if totals else (today, 0)
    end = max(last, min(today, last + timedelta(days=14)))
    days = [0, *((day - start).days for day, _ in totals), (end - start).days]
    counts = [0, *(count for _, count in totals), reached]

    def label(offset: Any, _: Any) -> str:
        day = start + timedelta(days=round(offset))
        return f"{day.day} {day:%b}" + (f" {day.year}" if start.year != end.year or not offset else "")

    rows = pd.DataFrame([(day.isoformat(), count) for day, count in totals], columns=["day", "answered"])
    with drawing(3.0, rows, {"day": "Day", "answered": "Cases that have answered"}) as (chart, axes):
        axes.figure.set_size_inches(6.2, 2.7)  # type: ignore[union-attr]  # whole on a phone
        axes.fill_between(days, counts, step="post", color=ACCENT, alpha=0.15, linewidth=0)
        axes.step(days, counts, where="post", color=ACCENT, marker="o", markersize=3, markevery=slice(1, -1))
        _measure(axes, "y", "Cases that have answered")
        axes.locator_params(axis="y", integer=True)
        axes.locator_params(axis="x", integer=True, nbins=MOST_TICKS)
        axes.xaxis.set_major_formatter(label)
        axes.margins(x=0.02)
        axes.set_ylim(0, reached * 1.08 or 1)
    return chart

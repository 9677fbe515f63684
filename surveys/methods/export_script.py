"""The R script of an export. It is put together from those parts of export_parts.R that the run needs."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from itertools import groupby
from pathlib import Path
from string import Template

from core.arrays import Floats
from core.studyfile.schema import Settings
from surveys.methods.design import Design
from surveys.methods.export_files import FORMATS, Dataset

WIDTH = 100


@dataclass(frozen=True)
class Total:
    """A calibration column: the totals of its levels 1, 2 and so on, or the one total of its values."""

    column: str
    known: Floats


@dataclass(frozen=True)
class Names:
    """From the names in estimates.csv to the export's columns."""

    numbers: dict[str, str] = field(default_factory=dict)
    categories: dict[str, str] = field(default_factory=dict)
    domains: dict[str, list[str]] = field(default_factory=dict)
    conditions: dict[str, str] = field(default_factory=dict)


class _Part(Template):
    delimiter = "@"


def script(
    settings: Settings, design: Design, data: Dataset, totals: list[Total], names: Names, imputed: bool
) -> str:
    assert settings.export is not None
    source = next(each for name, each in FORMATS.items() if name in settings.export.formats)
    replicated, laid_out = bool(settings.design.replicates), "variance_unit" in data.columns
    route = "replicated" if replicated else "linearised"
    estimates = bool(settings.estimates)
    staged = laid_out and bool(design.layout.stages[1:] or design.sample.stages[0].unequal)
    endings = ["", *(f"_{number}" for number in range(2, len(design.layout.stages) + 1))]
    wanted = {
        "data": True,
        "one stage": laid_out and not staged,
        "stages": staged,
        "linearised": laid_out and not totals,
        "calibrated": laid_out and bool(totals),
        "replicated": bool(data.replicates),
        "design": True,
        "no estimates": not estimates,
        "figures": estimates and not imputed,
        "imputation": imputed,
        f"imputation, {route}": imputed,
        "quantiles": any(wanted.statistic in ("median", "quantile") for wanted in settings.estimates),
        "estimates": estimates,
    }
    basis = design.replicates if replicated and design.replicates else design.layout
    policy = settings.design.lonely_strata
    runs = [
        (scale, len(list(run))) for scale, run in groupby(data.replicates.scale if data.replicates else [])
    ]
    values = {
        "study": _text(settings.study.name) + " (synthetic data)" * settings.study.synthetic,
        "reader": source.r_reader,
        "file": source.file,
        "texts": f", {_call('c', map(_text, data.texts))}" if source.file.endswith(".csv") else "",
        # Collapsing has left no lonely stratum, but a later stage's lonely cluster is measured against zero.
        "lonely": "adjust" if policy == "collapse" and staged else policy.replace("collapse", "fail"),
        "units": _call("c", (_text(f"variance_unit{ending}") for ending in endings)),
        "fractions": _call("c", (_text(f"variance_fraction{ending}") for ending in endings)),
        "fpc": "~variance_population" if "variance_population" in data.columns else "NULL",
        "margins": _call("cbind", map(_margin, totals)),
        "totals": _call("c", (repr(float(known)) for total in totals for known in total.known)),
        "replicates": len(data.replicate_names),
        "scales": _call("c", (f"rep({float(scale)!r}, {count})" for scale, count in runs)),
        "route": route,
        "freedom": f"{basis.degrees_of_freedom:.0f}",
        "numbers": _lookup({name: [column] for name, column in names.numbers.items()}),
        "categories": _lookup({name: [column] for name, column in names.categories.items()}),
        "domains": _lookup(names.domains),
        "conditions": _lookup({name: [column] for name, column in names.conditions.items()}),
    }
    pieces = re.split(r"(?m)^## (.+)\n", Path(__file__).with_name("export_parts.R").read_text("utf-8"))
    parts = zip(pieces[1::2], pieces[2::2], strict=True)
    return "".join(_Part(text).substitute(values) for name, text in parts if wanted.get(name)).rstrip() + "\n"


def _margin(total: Total) -> str:
    column = f"data${total.column}"
    return f'outer({column}, 1:{len(total.known)}, "==")' if len(total.known) > 1 else column


def _lookup(columns: Mapping[str, list[str]]) -> str:
    """Keys are given as strings, since R would translate an argument's name to the machine's own encoding."""
    if not columns:
        return "list()"
    values = (_call("c", map(_text, each)) if each[1:] else _text(each[0]) for each in columns.values())
    return f"setNames({_call('list', values)}, {_call('c', map(_text, columns))})"


def _call(function: str, arguments: Iterable[str]) -> str:
    lines = [""]
    for argument in arguments:
        if lines[-1] and len(lines[-1]) + len(argument) > WIDTH:
            lines.append("")
        lines[-1] += f"{argument}, "
    inner = "\n    ".join(line.rstrip() for line in lines).removesuffix(",")
    return f"{function}({inner})" if len(inner) < 40 else f"{function}(\n    {inner}\n  )"


def _text(text: str) -> str:
    """An R string in plain ASCII, whatever the study or a column is called."""
    return '"' + re.sub(r'[^ -~]|["\\]', lambda found: f"\\U{{{ord(found[0]):x}}}", text) + '"'

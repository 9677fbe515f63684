"""`hearthcount grid`, which runs a study and writes one file for models. It needs no database."""

import sys
from argparse import ArgumentParser
from collections.abc import Sequence
from pathlib import Path

import hearthcount
from core.formats import to_csv
from core.result_files import check_folder
from hearthcount.inputs import read_input

# The options that each kind of file takes, besides the year, the scenario and the pollutants.
OPTIONS = {
    ".nc": ("grid", "layout", "start", "hours", "weather_year"),
    ".txt": ("country",),
    ".csv": ("start", "hours", "weather_year"),
}


def main(words: Sequence[str]) -> None:
    parser = ArgumentParser("hearthcount grid", description="Run a study, and write a file for air models.")
    add = parser.add_argument
    add("study", type=Path, metavar="STUDY.toml")
    add("--out", type=Path, required=True, help="FILE.nc, FILE.txt (CEIP) or FILE.csv (national hours)")
    add("--year", type=int, help="default: the survey's year, or a scenario's last")
    add("--scenario", help="default: the inventory")
    add("--pollutant", action="append", dest="pollutants", help="one or more, with commas between, or all")
    add("--grid", choices=["study", "emep"])
    add("--layout", choices=["raster", "cells"], help="cells lists only those with dwellings")
    add("--start", help="the first hour in UTC, as 2024-01-31 or 2024-01-31T18:00")
    add("--hours", type=int, help="how many; default: a week, or for FILE.csv the rest of the year")
    add("--weather-year", type=int, help="follow this year's temperatures")
    add("--country", help="two capital letters; default: reporting.country")
    asked = {name: value for name, value in vars(parser.parse_args(words)).items() if value is not None}
    study, out = asked.pop("study"), asked.pop("out")
    kind = out.suffix.lower()
    if kind not in OPTIONS:
        parser.error("--out must end in .nc, .txt or .csv")
    for name in asked.keys() - {"year", "scenario", "pollutants", *OPTIONS[kind]}:
        parser.error(f"--{name.replace('_', '-')} does not apply to a {kind} file")
    check_folder(out.parent, [out.name], read_input(study, {}).paths)

    results = hearthcount.run(study)
    for warning in results.warnings:
        print(f"Warning: {warning}", file=sys.stderr)
    try:
        if kind == ".csv":
            content = to_csv(results.hours(**asked))
            out.parent.mkdir(parents=True, exist_ok=True)
            out.write_bytes(content)
        else:
            (results.save_netcdf if kind == ".nc" else results.save_ceip)(out, **asked)
    except OSError as error:
        sys.exit(f"{out}: {error.strerror}.")
    print(f"The file is {out}")

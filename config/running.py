"""What `hearthcount run` does with or without a database. It imports no Django."""

import sys
from argparse import ArgumentParser
from collections.abc import Collection, Sequence
from datetime import datetime
from pathlib import Path

from core import figures, outputs, panels, result_files
from core.outputs import Output
from core.report_process import ReportProcess
from core.run_record import RunRecord
from core.stages import Stage
from core.workspace import Workspace
from hearthcount.inputs import read_input
from hearthcount.pipeline import compute
from hearthcount.progress import showing_progress
from hearthcount.results import record_of
from hearthcount.stages import stages_of


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("study", type=Path, metavar="STUDY.toml")
    parser.add_argument("--out", type=Path, required=True, metavar="DIR")
    parser.add_argument("--no-store", action="store_true", help="keep neither the study nor its run")
    parser.add_argument("--no-report", action="store_true", help="leave out report.html and quality.html")


def read_study(study: Path, out: Path) -> tuple[Workspace, Collection[Path]]:
    """The study and its own files. A folder that cannot take the results is refused before the run."""
    given = read_input(study, {})
    workspace = Workspace(given.bundle)
    main_tables = [f"{stage.name}.csv" for stage in stages_of(workspace.settings)]
    result_files.check_folder(out, [name for name in main_tables if name in outputs.DOWNLOADS], given.paths)
    return workspace, given.paths


def expected_reports(workspace: Workspace, no_report: bool) -> list[Output]:
    written = {each for stage in stages_of(workspace.settings) for each in stage.writes}
    return [] if no_report else [each for each in result_files.REPORTS if written & set(each.made_from)]


def run_unstored(study: Path, out: Path, no_report: bool) -> None:
    started_at = datetime.now().astimezone()
    workspace, inputs = read_study(study, out)
    with ReportProcess(expected_reports(workspace, no_report)) as drawer:
        drawer.listen(workspace)
        with showing_progress(workspace) as announce:

            def on_stage(stage: Stage) -> None:
                drawer.follow(workspace)
                announce(stage)

            compute(workspace, on_stage)
        record = record_of(workspace, started_at)
        drawer.follow(workspace)
        drawer.finish(record)
        print_results(record, workspace)
        workspace.keep_results_only()
        try:
            result_files.save(out, record, workspace, inputs, not no_report, drawer.collect)
        except OSError as error:
            sys.exit(f"{out}: {error.strerror}.")
    print(f"The result files are in {out}")


def main(words: Sequence[str]) -> None:
    parser = ArgumentParser("hearthcount run")
    add_arguments(parser)
    given = parser.parse_args(words)
    run_unstored(given.study, given.out, given.no_report)


def print_results(record: RunRecord, results: Workspace) -> None:
    for warning in record.warnings:
        print(f"Warning: {warning}", file=sys.stderr)
    study = record.settings.study
    number = f", run {record.number}" if record.number else ""
    print(f"\n{study.name}{number}{' (synthetic data)' if study.synthetic else ''}")
    for line in panels.headlines(results, panels.main_year(results)):
        print(figures.headline(line))

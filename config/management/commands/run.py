from contextlib import suppress
from pathlib import Path
from typing import Any

from django.core.management.base import BaseCommand, CommandError, CommandParser
from django.db import Error

from config import running
from config.terminal import showing_progress
from core import pipeline, result_files
from core.actions import runs, studies
from core.jobs import states
from core.jobs.execution import execute, explain
from core.jobs.writing import ResultWriter
from core.models import Job, Run, State, Study
from core.problems import InputError
from core.report_process import ReportProcess
from core.results import record_of
from core.workspace import Workspace


class Command(BaseCommand):
    help = "Store a study, run it in this process and write its result files."
    requires_system_checks = []

    def add_arguments(self, parser: CommandParser) -> None:
        running.add_arguments(parser)

    def handle(
        self, *args: Any, study: Path, out: Path, no_store: bool, no_report: bool, **options: Any
    ) -> None:
        if no_store:
            running.run_unstored(study, out, no_report)
            return
        given, inputs = running.read_study(study, out)
        with ReportProcess(running.expected_reports(given, no_report)) as drawer:
            run, results = store_and_run(given, drawer)
            record = record_of(run)
            drawer.finish(record)
            running.print_results(record, results)
            results.keep_results_only()
            try:
                result_files.save(out, record, results, inputs, not no_report, drawer.collect)
            except (OSError, InputError) as error:
                reason = f"{out}: {error.strerror}." if isinstance(error, OSError) else str(error)
                raise CommandError(f"{reason} The results are stored as run {run.pk}.") from None
        print(f"The result files are in {out}")


def store_and_run(given: Workspace, drawer: ReportProcess) -> tuple[Run, Workspace]:
    """A study of the same name is updated, but only once the run has succeeded."""
    earlier = Study.objects.filter(name=given.settings.study.name).first()
    if earlier is None:
        pipeline.check(given)
    study, run = earlier or studies.create_study(bundle=given.bundle, user=None, checked=given), None
    try:
        workspace = runs.with_fieldwork(study, given)
        run = runs.start_checked(study=study, user=None, workspace=workspace, inline=True)
        _run_jobs(run, workspace, drawer)
    except (InputError, KeyboardInterrupt):
        if run:
            runs.discard_run(run=run)
        if earlier is None:
            studies.discard_study(study=study)
        raise
    if earlier:
        studies.replace_study(study=study, bundle=given.bundle, user=None, checked=given)
    return run, workspace


def _run_jobs(run: Run, workspace: Workspace, drawer: ReportProcess) -> None:
    drawer.listen(workspace)
    with showing_progress(run), ResultWriter(run.pk) as writer:
        while job := run.jobs.filter(state=State.QUEUED).first():
            try:
                execute(job.pk, workspace, writer)
            except InputError:
                raise
            except Exception as error:
                raise CommandError(_give_up(run, job, error)) from None
            drawer.follow(workspace)
    run.refresh_from_db()
    if run.state != State.DONE:
        raise CommandError(run.error or f"The run was {run.state}.")


def _give_up(run: Run, job: Job, error: Exception) -> str:
    """No worker takes over a command's job, so the run ends here, if the database can still be told."""
    with suppress(Error):
        run.refresh_from_db()
    if run.error:
        return run.error
    reason = explain(job, error)
    with suppress(Error):
        states.abandon(run, reason)
    return reason

import logging

from celery import shared_task

from core.jobs.execution import follow_run
from core.problems import InputError

log = logging.getLogger(__name__)


@shared_task  # type: ignore[untyped-decorator]
def run_job(job_id: int) -> None:
    """Nothing is raised, as Celery would log the error's text, which can quote a household's row."""
    try:
        follow_run(job_id)
    except InputError:
        log.info("Job %s refused its input. The run says why.", job_id)
    except Exception as error:
        log.warning("Job %s stopped on %s.", job_id, type(error).__name__)

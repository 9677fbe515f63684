from core.models.audit import AuditEvent
from core.models.factor_trial import FactorPart, FactorTrial
from core.models.failed_attempt import FailedAttempt
from core.models.job import Job
from core.models.membership import Membership, Role
from core.models.run import Run, RunFile, RunInput, State
from core.models.scenario_marks import ScenarioMarks
from core.models.sent_form import SentForm
from core.models.study import Approach, Study, StudyTable
from core.models.table_import import TableImport
from core.models.token import Token
from core.models.upload import Upload
from core.models.worker_sign import WorkerSign

__all__ = [
    "Approach",
    "AuditEvent",
    "FactorPart",
    "FactorTrial",
    "FailedAttempt",
    "Job",
    "Membership",
    "Role",
    "Run",
    "RunFile",
    "RunInput",
    "ScenarioMarks",
    "SentForm",
    "State",
    "Study",
    "StudyTable",
    "TableImport",
    "Token",
    "Upload",
    "WorkerSign",
]

from core.models.audit import AuditEvent
from core.models.factor_trial import FactorPart, FactorTrial
from core.models.failed_attempt import FailedAttempt
from core.models.job import Job
from core.models.ledger import LedgerEntry
from core.models.membership import Membership, Role
from core.models.run import Run, RunFile, RunInput, State
from core.models.sent_form import SentForm
from core.models.study import Study, StudyTable
from core.models.token import Token
from core.models.upload import Upload
from core.models.worker_sign import WorkerSign

__all__ = [
    "AuditEvent",
    "FactorPart",
    "FactorTrial",
    "FailedAttempt",
    "Job",
    "LedgerEntry",
    "Membership",
    "Role",
    "Run",
    "RunFile",
    "RunInput",
    "SentForm",
    "State",
    "Study",
    "StudyTable",
    "Token",
    "Upload",
    "WorkerSign",
]

from core.models.audit import AuditEvent
from core.models.factor_trial import FactorPart, FactorTrial
from core.models.failed_attempt import FailedAttempt
from core.models.job import Job
from core.models.membership import Membership, Role
from core.models.pending_deletion import PendingDeletion
from core.models.run import Run, RunFile, RunInput, State
from core.models.sent_form import SentForm
from core.models.store_mark import StoreMark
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
    "Membership",
    "PendingDeletion",
    "Role",
    "Run",
    "RunFile",
    "RunInput",
    "SentForm",
    "State",
    "StoreMark",
    "Study",
    "StudyTable",
    "Token",
    "Upload",
    "WorkerSign",
]

from core.models.account_link import AccountLink
from core.models.audit import AuditEvent
from core.models.factor_trial import FactorPart, FactorTrial
from core.models.failed_attempt import FailedAttempt
from core.models.guided_upload import GuidedUpload
from core.models.job import Job
from core.models.ledger import LedgerEntry
from core.models.membership import Membership, Role
from core.models.pending_deletion import PendingDeletion
from core.models.run import Run, RunFile, RunInput, State
from core.models.scenario_marks import ScenarioMarks
from core.models.second_factor_rule import SecondFactorRule
from core.models.sent_form import SentForm
from core.models.sign_in_counter import SignInCounter
from core.models.store_mark import StoreMark
from core.models.study import Approach, Study, StudyTable
from core.models.token import Token
from core.models.upload import Upload
from core.models.worker_sign import WorkerSign

__all__ = [
    "AccountLink",
    "Approach",
    "AuditEvent",
    "FactorPart",
    "FactorTrial",
    "FailedAttempt",
    "GuidedUpload",
    "Job",
    "LedgerEntry",
    "Membership",
    "PendingDeletion",
    "Role",
    "Run",
    "RunFile",
    "RunInput",
    "ScenarioMarks",
    "SecondFactorRule",
    "SentForm",
    "SignInCounter",
    "State",
    "StoreMark",
    "Study",
    "StudyTable",
    "Token",
    "Upload",
    "WorkerSign",
]

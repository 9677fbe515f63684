from surveys.models import leaving  # noqa: F401 - it connects a signal
from surveys.models.backcheck import BackCheck, BackCheckFile, BackCheckSubmission
from surveys.models.case import Case, Contact, Outcome, Visit
from surveys.models.interview import Correction, Interview, ReviewEvent, ReviewState
from surveys.models.letter_key import LetterKey
from surveys.models.questionnaire import FormMedia, FormVersion, Purpose, Questionnaire
from surveys.models.response import UnfinishedResponse
from surveys.models.submission import Attachment, Channel, Standing, Submission

__all__ = [
    "Attachment",
    "BackCheck",
    "BackCheckFile",
    "BackCheckSubmission",
    "Case",
    "Channel",
    "Contact",
    "Correction",
    "FormMedia",
    "FormVersion",
    "Interview",
    "LetterKey",
    "Outcome",
    "Purpose",
    "Questionnaire",
    "ReviewEvent",
    "ReviewState",
    "Standing",
    "Submission",
    "UnfinishedResponse",
    "Visit",
]

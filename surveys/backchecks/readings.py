"""Who was shown which back-checks, for the audit trail."""

from collections.abc import Iterable

from core.access import Access
from core.actions import audit
from surveys.backchecks.comparing import Comparison


def record_listed(access: Access, via: str, shown: Iterable[Comparison]) -> None:
    ids = [each.back_check.pk for each in shown]
    audit.record_reading("back-checks listed", access, via, **audit.listed("back_check", ids))


def record_opened(access: Access, via: str, shown: Comparison) -> None:
    """The interview's answers stand beside those of the back-check, so it is named too."""
    beside = {"interview": shown.interview.pk} if shown.interview else {}
    audit.record_reading("back-check opened", access, via, back_check=shown.back_check.pk, **beside)

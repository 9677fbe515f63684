"""What a tablet was given, for the audit trail."""

from collections.abc import Iterable, Mapping
from typing import Any

from core.access import Access
from core.actions import audit

BATCH = 900  # of values in one query


def record_assignments(access: Access, work: Mapping[str, Any]) -> None:
    """One event for the addresses, back-checks and returned interviews. A tablet with none leaves none."""
    households = _households([*work["cases"], *work["back_checks"]])
    instances = [each["instance_id"] for each in work["returned"]]
    if not (households or instances):
        return
    details = audit.listed("case", _case_ids(access, households))
    if instances:
        sent = access.study.submissions.filter(instance_id__in=instances)
        details |= audit.listed("interview", set(sent.values_list("interview", flat=True)))
    audit.record_reading("assignments fetched", access, "tablet", **details)


def record_look_up(access: Access, found: Iterable[Mapping[str, Any]]) -> None:
    """For the household of a paper form."""
    ids = _case_ids(access, _households(found))
    audit.record_reading("cases listed", access, "tablet", **audit.listed("case", ids))


def _households(described: Iterable[Mapping[str, Any]]) -> set[str]:
    return {each["household_id"] for each in described}


def _case_ids(access: Access, households: set[str]) -> list[int]:
    """The trail names a case by its own number, since a household's id can come from a register."""
    found = access.study.cases.values_list("pk", flat=True)
    ordered, ids = sorted(households), list[int]()
    for start in range(0, len(ordered), BATCH):
        ids += found.filter(household_id__in=ordered[start : start + BATCH])
    return ids

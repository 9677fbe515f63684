"""What a tablet must forget: erased households, and all addresses once its holder has lost their role.

A tablet is often signed out, and a deactivated person cannot sign in. So each list of addresses comes with a
signed receipt, which is enough to ask what to forget and opens nothing else.
"""

from collections.abc import Collection
from typing import Any

from django.contrib.auth.models import User
from django.core import signing
from django.db.models import Max, QuerySet

from core.access import Access
from core.models import Study
from core.stale import fingerprint
from surveys.models import FormMedia
from surveys.privacy import events

_SALT = "tablet receipt"


def receipt_for(access: Access) -> str:
    return signing.dumps([access.study.pk, access.user.pk], salt=_SALT)


def holder_of(receipt: str, slug: str) -> tuple[Study, User | None] | None:
    """None if we did not sign it for this study. The person is None if their account is gone."""
    try:
        study_id, user_id = signing.loads(receipt, salt=_SALT)
    except signing.BadSignature:
        return None
    study = Study.objects.filter(pk=study_id, slug=slug).first()
    return (study, User.objects.filter(pk=user_id).first()) if study else None


def erasure_stamp(study: Study) -> str:
    """Empty until something is erased. An erasure goes in steps, so the stamp follows each of them."""
    latest = events.erasures(study).values_list("pk", flat=True).first()
    if latest is None:
        return ""
    lists = FormMedia.objects.filter(version__questionnaire__study=study).order_by("pk")
    last_case = study.cases.aggregate(at=Max("erased_at"))["at"]
    return fingerprint(latest, last_case, list(lists.values_list("upload", flat=True)))


def notices(study: Study, holder: User | None, held: Collection[str]) -> dict[str, Any]:
    """`held` are the household ids on the tablet. The answer names no others."""
    stamp = erasure_stamp(study)  # first, so that an erasure that comes meanwhile is asked about again
    may_collect = holder is not None and holder.is_active and "collect" in Access.of(holder, study).rights
    return {
        "withdrawn": not may_collect,
        "erasures": stamp,
        "erased": sorted(set(held).intersection(_erased_households(study))),
        "study_erased_at": events.study_erased_at(study),
    }


def _erased_households(study: Study) -> QuerySet[Any, str]:
    return study.cases.exclude(erased_at=None).values_list("household_id", flat=True)

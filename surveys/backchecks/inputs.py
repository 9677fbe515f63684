"""What people send about back-checks. Pages and API check it with the same serializers."""

from typing import Any

from django.shortcuts import get_object_or_404
from rest_framework import serializers

from core.access import Access
from core.actions.people import find_user
from core.api.inputs import Input, TypedNumber
from core.problems import InputError, Problem
from surveys.actions import backchecks
from surveys.actions.backcheck_forms import make_short_form, set_purpose
from surveys.backchecks.comparing import TOLERANCE_PERCENT, Comparison, compare_all
from surveys.models import BackCheck, Purpose, Questionnaire
from surveys.models.backcheck import BackCheckState


class Percent(TypedNumber):
    def __init__(self, **more: Any) -> None:
        super().__init__(min_value=0, max_value=100, **more)


def _questionnaire_field(about: str) -> serializers.IntegerField:
    return serializers.IntegerField(min_value=1, max_value=2**62, help_text=about)


class ToleranceSerializer(Input):
    tolerance = Percent(
        default=TOLERANCE_PERCENT, help_text="Two numbers agree within this per cent of the larger."
    )


class BackCheckFilterSerializer(ToleranceSerializer):
    interviewer = serializers.CharField(required=False, allow_blank=True)
    state = serializers.ChoiceField(BackCheckState.choices, required=False, allow_blank=True)
    page = serializers.CharField(required=False)


class ShortFormSerializer(Input):
    questionnaire = _questionnaire_field("The id of the main questionnaire.")
    questions = serializers.ListField(child=serializers.CharField(), default=list, help_text="Their names.")
    seen = serializers.CharField(required=False, help_text="As the list of forms gave it.")


class FormPurposeSerializer(Input):
    questionnaire = _questionnaire_field("Its id.")
    purpose = serializers.ChoiceField(Purpose.choices)


class BackCheckDrawSerializer(Input):
    questionnaire = _questionnaire_field("The id of the short form.")
    percent = Percent(help_text="Of each interviewer's interviews, with the earlier draws.")
    checkers = serializers.ListField(child=serializers.CharField(), default=list, help_text="Usernames.")


class BackCheckChangeSerializer(Input):
    """Give one of checker, withdraw and household_id."""

    checker = serializers.CharField(required=False, help_text="A username.")
    withdraw = serializers.BooleanField(required=False)
    household_id = serializers.CharField(required=False, help_text="Moves its answers to this case.")
    seen = serializers.CharField(required=False, help_text="As you read it.")


def questionnaire_of(access: Access, pk: int) -> Questionnaire:
    found = access.study.questionnaires.filter(pk=pk).first()
    if found is None:
        message = "The study has no such questionnaire."
        raise InputError(Problem(message, "Choose another.", key="questionnaire", value=str(pk)))
    return found


def one(access: Access, back_check_id: int, tolerance: float = TOLERANCE_PERCENT) -> Comparison:
    chosen = access.study.back_checks.filter(pk=back_check_id)
    get_object_or_404(chosen)
    return compare_all(access.study, chosen, tolerance)[0]


def filtered(comparisons: list[Comparison], given: dict[str, Any]) -> list[Comparison]:
    interviewer, state = given.get("interviewer"), given.get("state")
    return [
        each
        for each in comparisons
        if (not interviewer or each.interviewer == interviewer)
        and (not state or each.back_check.state == state)
    ]


def make_form(access: Access, data: Any) -> tuple[Questionnaire, list[str]]:
    given = ShortFormSerializer.read(data)
    main = questionnaire_of(access, given["questionnaire"])
    return make_short_form(main=main, questions=given["questions"], user=access.user, seen=given.get("seen"))


def mark_form(access: Access, data: Any) -> tuple[Questionnaire, int]:
    given = FormPurposeSerializer.read(data)
    questionnaire = questionnaire_of(access, given["questionnaire"])
    return questionnaire, set_purpose(questionnaire=questionnaire, purpose=given["purpose"], user=access.user)


def draw(access: Access, data: Any) -> int:
    given = BackCheckDrawSerializer.read(data)
    return backchecks.draw_back_checks(
        questionnaire=questionnaire_of(access, given["questionnaire"]),
        percent=given["percent"],
        checkers=list(map(find_user, given["checkers"])),
        user=access.user,
    )


def change(access: Access, back_check_id: int, data: Any) -> BackCheck:
    """Returns the back-check that then has the answers."""
    back_check = get_object_or_404(access.study.back_checks, pk=back_check_id)
    given = BackCheckChangeSerializer.read(data)
    common = {"back_check": back_check, "user": access.user, "seen": given.pop("seen", None)}
    if sum(map(bool, given.values())) != 1:
        raise InputError(Problem("This asks for no change, or several.", "Give, withdraw or link it."))
    if given.get("household_id"):
        return backchecks.link_back_check(household_id=given["household_id"], **common)
    if given.get("checker"):
        backchecks.give_back_check(checker=find_user(given["checker"]), **common)
    else:
        backchecks.withdraw_back_check(**common)
    return back_check

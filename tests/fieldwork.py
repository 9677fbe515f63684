"""A small questionnaire, and interviews for it, on the village study."""

import uuid

from lxml import etree

from core.models import Study
from surveys.actions.questionnaires import create_questionnaire, publish_questionnaire
from surveys.actions.receiving import receive_submission
from surveys.forms.answers import to_tree
from surveys.models import Channel

SURVEY = """
type | name | label | required | constraint | hearthcount
text | household_id | Household | yes | | household.household_id
decimal | area | Heated area | | . > 0 | household.heated_area_m2
image | photo | Photo
begin repeat | appliance | Appliance
select_one kind | kind | Kind | yes | | appliance.appliance
begin repeat | fuel | Fuel
select_one fuel | which | Which fuel | yes | | appliance.fuel
decimal | amount | Amount | | . >= 0 | appliance.amount
select_one unit | unit | Unit | | | appliance.unit
end repeat
end repeat
"""
CHOICES = """
list_name | name | label | hearthcount
kind | stove | Stove | conventional_stove
kind | open_fireplace | Open fireplace
fuel | firewood | Firewood
fuel | coal | Coal
unit | gj | GJ
unit | stacked_m3 | Stacked m3
"""
ANSWERS = {
    "household_id": "5",
    "area": "84.5",
    "appliance[1]/kind": "stove",
    "appliance[1]/fuel[1]/which": "firewood",
    "appliance[1]/fuel[1]/amount": "30",
    "appliance[1]/fuel[1]/unit": "gj",
}
# As `[collection]`. A program fills in a form in seconds, at any hour, and with the same answers each time.
BY_A_PROGRAM = {
    "answer_min_seconds": 0,
    "pace_min_share": 0,
    "night_from_hour": 0,
    "night_until_hour": 0,
    "repeat_min_answers": 1000,
}


def sheets(survey=SURVEY, choices=CHOICES, form_id="stoves"):
    """Sheets from lines whose cells are parted by bars."""
    texts = {"survey": survey, "choices": choices, "settings": f"form_id | form_title\n{form_id} | Stoves"}
    return {
        name: [[cell.strip() for cell in line.split("|")] for line in text.strip().splitlines()]
        for name, text in texts.items()
        if text
    }


def publish(study, form=None, media=None):
    questionnaire = create_questionnaire(study=study, sheets=form or sheets(), media=media or {}, user=None)
    return publish_questionnaire(questionnaire=questionnaire, user=None)


def xml(version, answers=ANSWERS, instance_id=None, edits=None):
    meta = {"meta/instanceID": instance_id or f"uuid:{uuid.uuid4()}"} | (
        {"meta/deprecatedID": edits} if edits else {}
    )
    return etree.tostring(to_tree(answers | meta, version.schema), encoding="utf-8")


def submit(version, answers=ANSWERS, user=None, files=None, **meta):
    """The stored interview. Its check follows the commit, so only in a test with real transactions."""
    content, studies = xml(version, answers, **meta), Study.objects.all()
    receipt = receive_submission(
        xml=content, files=files or {}, studies=studies, user=user, channel=Channel.TABLET
    )
    receipt.submission.interview.refresh_from_db()
    return receipt.submission.interview

"""A main form, a short one, and answers to send on them."""

from core.models import Study
from surveys.actions.receiving import receive_submission
from surveys.models import Channel
from tests import fieldwork

API, PAGES = "/api/v1/studies/village/back-checks/", "/studies/village/back-checks/"
MAIN = """
type | name | label | relevant | hearthcount
text | household_id | Household | | household.household_id
decimal | area | Heated area | | household.heated_area_m2
integer | built | Year built
select_multiple fuel | stored | Fuels in store
text | owner | Owner
select_one yn | burns | Any stove?
begin repeat | appliance | Appliance | ${burns} = 'yes'
select_one kind | kind | Kind | | appliance.appliance
select_one fuel | which | Which fuel | | appliance.fuel
decimal | amount | Amount | | appliance.amount
select_one unit | unit | Unit | | appliance.unit
end repeat
"""
SHORT = """
type | name | label | hearthcount
text | hh | Household | household.household_id
select_one yn | came | Did the interviewer come?
decimal | area | Heated area
integer | built | Year built
select_multiple fuel | stored | Fuels in store
text | owner | Owner
begin repeat | stove | Stove
select_one kind | kind | Kind
end repeat
"""
CHOICES = fieldwork.CHOICES + "yn | yes | Yes\nyn | no | No\n"
SAID = {"area": "100", "built": "1960", "stored": "firewood coal", "owner": "Resident Secret"}


def send(version, answers, user=None, files=None, channel=Channel.COLLECT, **meta):
    xml, studies = fieldwork.xml(version, answers, **meta), Study.objects.all()
    return receive_submission(xml=xml, files=files or {}, studies=studies, user=user, channel=channel)


def interview(main, household_id, user, **answers):
    stoves = {"burns": "yes", "appliance[1]/kind": "stove", "appliance[2]/kind": "open_fireplace"}
    return fieldwork.submit(main, {"household_id": household_id, **SAID, **stoves, **answers}, user)

"""What publishing says of a form that compiles, but that a device could not get through."""

import json

import pytest

from core.problems import InputError
from surveys.actions.questionnaires import create_questionnaire
from surveys.forms.calls import calls
from surveys.forms.design.auditing import audit, unpublishable
from surveys.forms.design.draft import Draft
from surveys.forms.design.files import checked_media
from tests import fieldwork
from tests.surveys.tablet.features import FEATURE, FILES, FILLED, asked, calculated, form, row

TOWNS = [asked("select_one_from_file towns.csv")]
SEARCH = [asked("select_one found", appearance="search('towns', 'matches', 'county', 'a')")]
WELLS = [asked("select_one_from_file towns.geojson")]
SCATTERED = FEATURE | {"geometry": {"type": "MultiPoint", "coordinates": []}}


def refusals(rows, files):
    return " ".join(map(str, unpublishable(Draft(form(*rows)), files, {})))


@pytest.mark.parametrize(
    ("rows", "content", "said"),
    [
        (TOWNS, b"code,title\nt1,One\n", "has no column name and no column label. It has code"),
        (TOWNS, b"Name,label\nt1,One\n", "has no column name. It has Name"),
        ([row("select_one_from_file towns.csv")], b"name,title\nt1,One\n", "has no column label"),
        (TOWNS, b"name,label\n", "towns.csv has no choices"),
        (TOWNS, b"name,label\nt1,One\n,Two\n", "Choice 2 of towns.csv has no name"),
        (TOWNS, b"name,label\nt1,One, or two\n", "row 2: The row has more cells"),
        (TOWNS, b"name,label,name\nt1,One,t2\n", "Two columns have this name"),
        (TOWNS, "name,label\nt1,Võru\n".encode("cp1257"), "Save it as CSV in UTF-8"),
        (TOWNS, None, "has no choices without towns.csv"),
        ([asked("select_multiple_from_file towns.csv")], b"name,label\nt 1,One\n", "has a space"),
        (SEARCH, b"Code,title\nt1,One\n", "has no column county."),
        (SEARCH, None, "has no choices without towns.csv"),
        (calculated("pulldata('towns', 'area', 'name', ${n})"), b"name,label\nt1,One\n", "no column area"),
        (WELLS, json.dumps({"type": "FeatureCollection", "features": [SCATTERED]}).encode(), "Feature 1 is"),
        (WELLS, b"{", "cannot be read as GEOJSON"),
        (calculated("if(${n} > 1, 2)"), None, "if() takes 3 arguments, and has 2"),
        (calculated("instance('ny')/root/item/label"), None, "The form has no list ny"),
        (calculated("regex(${n}, '[0-9')"), None, "The pattern cannot be read"),
        ([asked("note")], None, "cannot be answered"),
    ],
)
def test_a_form_that_nobody_could_fill_in_is_refused(rows, content, said):
    name = "towns.geojson" if rows is WELLS else "towns.csv"
    assert said in refusals(rows, {name: content} if content else {})


def test_no_form_that_the_tablet_fills_in_is_refused():
    assert {feature: said for feature, (rows, _) in FILLED.items() if (said := refusals(rows, FILES))} == {}


def test_the_check_and_publishing_agree(study):
    codes = {"towns.csv": b"code,title\nt1,One\n"}
    with pytest.raises(InputError, match="no column name") as refused:
        fieldwork.publish(study, form(*TOWNS), codes)
    assert audit(Draft(form(*TOWNS)), codes, lists=codes).blocking == list(refused.value.problems)
    assert audit(Draft(form(*TOWNS)), codes, compiling=False).blocking == []


def test_an_upload_is_tidied_for_odk_collect_only_if_its_header_needs_it():
    plain = {"a.csv": b"name;label\r\nt1;One\r\n", "b.csv": b"name ,label\nt1,One, or two\n"}
    assert checked_media(plain | {"c.csv": b"name \tlabel\nt1\tOne, or two\n"}) == plain | {
        "c.csv": b'"name","label"\n"t1","One, or two"\n'
    }


@pytest.mark.parametrize(
    ("rows", "needs"),
    [
        (calculated("version()"), True),
        (calculated("concat('version()', ${n})"), False),
        (calculated(r"regex(${n}, '^\p{L}+$')"), True),
        (calculated("regex(${n}, '(?i)a')"), True),
        (calculated(r"regex(${n}, '^\++[*+?]+(?:a|b)\d+$')"), False),
        ([asked("osm")], True),
        ([row("text", "f"), row("select_one found", appearance="search(${f})")], True),
    ],
)
def test_the_check_says_what_needs_odk_collect(rows, needs):
    found = audit(Draft(form(*rows)), [], compiling=False)
    assert (bool(found.needs_collect), found.blocking) == (needs, [])


def test_what_the_tablet_does_without_is_pointed_out():
    for feature in ("a recording in the background", "another app", "a picture by an answer"):
        (doubt,) = audit(Draft(form(*FILLED[feature][0])), [], compiling=False).doubts
        assert doubt.message.startswith("The tablet page")


def test_publishing_says_that_a_form_needs_odk_collect(study, page_as, api_as):
    one, other = (
        create_questionnaire(study=study, sheets=form(*calculated("version()")), media={}, user=None)
        for _ in range(2)
    )
    page, address = page_as("supervisor"), f"/studies/village/questionnaires/{one.pk}/check/"
    assert "This form needs ODK Collect" in page.get(address).text
    assert "It needs ODK Collect" in page.post(address, {"do": "publish", "revision": 1}, follow=True).text
    api, address = api_as("supervisor"), f"/api/v1/studies/village/questionnaires/{other.pk}/"
    published = api.post(f"{address}versions/", {"revision": 1}, format="json").json()
    assert published["needs_collect"] == api.get(f"{address}check/").json()["needs_collect"]
    assert "cannot work out version()" in published["needs_collect"][0]["message"]


def test_arguments_are_parted_only_by_their_own_commas():
    found = [(call.name, call.arguments) for call in calls("f('a,(', g(), b[h(1, 2)], (3))")]
    assert found == [("g", []), ("h", ["1", "2"]), ("f", ["'a,('", "g()", "b[h(1, 2)]", "(3)"])]

"""A form that publishes can be filled in on the tablet page, or says that it needs ODK Collect."""

import re

from playwright.sync_api import Error, expect

from surveys.actions.reviewing import return_interview
from surveys.forms.design.devices import NOT_IN_ENGINE
from surveys.forms.design.faults import FUNCTIONS
from surveys.models import Interview
from surveys.tablet.packages import published_package
from tests import fieldwork
from tests.browser.chromium import sign_in
from tests.browser.tablets import member
from tests.installation import PASSWORD
from tests.surveys.tablet.features import FILES, FILLED, asked, calculated, form, row

OPEN = """async (form) => {
  const { Interview, newRecord } = await import("/static/surveys/tablet/interview.js");
  const { Filling } = await import("/static/surveys/tablet/filling.js");
  window.opened = await Interview.open(newRecord({}), form);
  new Filling(opened, { title: "", finishLabel: "finish" });
}"""
LACKING = """async ([form, names]) => {
  const { Interview, newRecord } = await import("/static/surveys/tablet/interview.js");
  const lacking = [];
  for (const name of names) {
    const calling = { ...form, xml: form.xml.replace("version()", `${name}(1)`), needs_collect: false };
    await Interview.open(newRecord({}), calling).catch((error) => {
      if (error.message.includes("is not defined")) lacking.push(name);
    });
  }
  return lacking;
}"""


def test_each_feature_gives_its_answer(tablet, site):
    sign_in(tablet.page, tablet.url, "interviewer", PASSWORD)
    tablet.page.goto(f"{tablet.url}/studies/village/collect/")
    tablet.sees("Updated")
    answers = {}
    for feature, (rows, _) in FILLED.items():
        package = published_package(fieldwork.publish(site, form(*rows), FILES))
        assert not package["needs_collect"], feature
        try:
            tablet.page.evaluate(OPEN, package)
            tablet.walk(guess=True)
            answers[feature] = re.findall("<q>(.*?)</q>", tablet.page.evaluate("opened.snapshot().xml"))
        except Error as error:
            answers[feature] = error.message[:200]
    assert answers == {feature: [answer] for feature, (_, answer) in FILLED.items()}

    # The functions that publishing says need ODK Collect are those that the engine lacks.
    package = published_package(fieldwork.publish(site, form(*calculated("version()"))))
    opening = f"(form) => ({OPEN})(form).then(() => '', (error) => error.message)"
    assert "needs the app ODK Collect" in tablet.page.evaluate(opening, package)
    names = sorted(FUNCTIONS - {"enclosed-area", "and", "or", "div", "mod", "node", "text"})
    assert tablet.page.evaluate(LACKING, [package, names]) == sorted(NOT_IN_ENGINE)


def test_a_search_shows_the_labels_of_the_rows_that_fit(tablet, site):
    search = asked("select_one also", appearance="search('places', 'startswith', 'county', ${c})")
    group = row("begin_group", "g", appearance="field-list")
    fieldwork.publish(site, form(group, row("text", "c"), search, row("end_group", "")), FILES)
    tablet.collect().context.set_offline(True)
    tablet.begin("Põllu 5")
    choices = tablet.question("q").locator("label.option")
    expect(choices).to_have_text(["Aville", "Bville", "Oville", "None of them"])
    tablet.field("c").fill("B")
    expect(choices).to_have_text(["Bville", "None of them"])


def test_the_next_interview_starts_with_the_last_one_s_village_and_nothing_else_is_kept(tablet, site):
    village = row("text", "village", default="${last-saved#village}")
    number = row("calculate", "number", calculation="coalesce(${last-saved#number}, 0) + 1")
    fieldwork.publish(site, form(village, row("text", "owner"), number))
    tablet.collect().begin("Põllu 5")
    tablet.walk({"village": ["Võõpsu & co"], "owner": ["Secret"]})
    tablet.press("Finish")
    tablet.sees("The interview is finished.")
    tablet.unsent(0)
    held = """async () => {
      const { setup } = await import("/static/surveys/tablet/dom.js");
      return JSON.stringify(await (await import("/static/surveys/tablet/store.js")).records(setup.scope));
    }"""
    assert "Secret" not in tablet.page.evaluate(held)

    tablet.page.reload()
    tablet.begin("Kase 4")
    expect(tablet.field("village")).to_have_value("Võõpsu & co")
    tablet.field("village").fill("Mehikoorma")
    tablet.saved("Mehikoorma")
    tablet.page.reload()
    expect(tablet.field("village")).to_have_value("Mehikoorma")
    tablet.finish()
    tablet.unsent(0)
    sent = [(each.answers["village"], each.answers["number"]) for each in Interview.objects.order_by("pk")]
    assert sent == [("Võõpsu & co", "1"), ("Mehikoorma", "2")]


def test_a_returned_interview_keeps_a_long_number_and_says_what_it_cannot_keep(tablet, site, photograph):
    rows = [
        row("integer", "code"),
        row("integer", "rooms"),
        row("select_one yn", "burns"),
        row("date", "day"),
    ]
    group = row("begin_group", "g", appearance="field-list")
    version = fieldwork.publish(site, form(group, *rows, row("end_group", "")))
    answers = {"g/code": "9999771234", "g/rooms": "2.5", "g/burns": "maybe", "g/day": "last winter"}
    case = site.cases.get(household_id="5")
    stored = fieldwork.submit(version, answers, case.interviewer)
    Interview.objects.update(case=case)
    stored.refresh_from_db()
    return_interview(interview=stored, comment="Check it", user=None)

    tablet.collect()
    tablet.press("Correct the interview")
    expect(tablet.field("code")).to_have_value("9999771234")
    tablet.saved("not_kept")
    tablet.page.reload()
    tablet.press("Next")
    for name in ("rooms", "burns", "day"):
        expect(tablet.question(name)).to_contain_text(
            f"The earlier answer “{answers[f'g/{name}']}” does not fit"
        )
    photograph(tablet.page, "tablet-not-kept")
    tablet.field("rooms").fill("3")
    tablet.question("burns").get_by_role("button", name="Clear the answer").click()
    tablet.field("day").fill("2024-12-31")
    tablet.finish()
    tablet.unsent(0)
    stored.refresh_from_db()
    assert [stored.answers.get(path, "") for path in answers] == ["9999771234", "3", "", "2024-12-31"]


def test_a_supervisor_marks_a_published_question_as_not_personal(tablet, site, photograph):
    version = fieldwork.publish(
        site, form(row("text", "brand"), row("text", "owner"), row("integer", "stoves"))
    )
    member(site, "supervisor", "supervisor")
    sign_in(tablet.page, tablet.url, "supervisor", PASSWORD)
    tablet.page.goto(f"{tablet.url}/studies/village/questionnaires/{version.questionnaire_id}/personal/")
    tablet.page.get_by_label("BRAND").check()
    tablet.press("Save the marks")
    tablet.sees("brand · It is marked as not personal.")
    photograph(tablet.page, "designer-personal")

"""The comparison of interviewers."""

import math
import random

import pytest
from django.contrib.auth.models import User

from surveys.actions import reviewing
from surveys.checks.measuring import is_round
from surveys.models import Channel, Interview
from surveys.models.interview import Measures
from surveys.review import funnel
from surveys.review.interviewers import compare
from tests.simulated_fieldwork import simulate

PAGE = "/studies/village/interviewers/"


def test_each_figure_is_what_a_count_by_hand_gives(visits, study, api_as, page_as, person):
    visits.send({"amount": "15", "kind": "x"}, seconds=400)
    visits.send({"amount": "7"}, seconds=1600)
    quick = visits.send({"amount": "20"}, seconds=50)
    visits.send(dict.fromkeys(["kind", "fuel", "amount", "unit"], ""), channel=Channel.PAPER)
    visits.send(channel=Channel.WEB)
    for number, outcome in enumerate(["refused", "not_home", "ineligible", "appointment", ""]):
        study.cases.create(household_id=f"x{number}", interviewer=visits.user, outcome=outcome)
    reviewing.set_aside(interview=quick, comment="Invented", user=None)

    (row,) = api_as("supervisor").get(f"/api/v1{PAGE}").json()["interviewers"]

    assert (row["interviewer"], row["interviews"], row["flags"]["duration"]) == ("interviewer", 4, 1)
    assert {name: cell["value"] for name, cell in row["measures"].items()} == pytest.approx(
        {
            "response": 3 / 5,
            "duration": (20 * 80 * 2.5) ** (1 / 3),
            "dont_know": 1 / 3,
            "no_appliance": 1 / 4,
            "rounding": 2 / 3,
            "flags": 1 / 4,
            "other_flags": 0,
        },
        abs=1e-6,
    )
    assert "Too early to compare" in page_as("supervisor").get(PAGE).text


def test_the_page_says_when_there_is_nothing_and_offers_to_measure_older_interviews(visits, page_as):
    client = page_as("supervisor")
    assert "nobody to compare" in client.get(PAGE).text
    visits.send()
    Measures.objects.all().delete()
    assert "for this comparison: 1 interview." in client.get(PAGE).text

    client.post("/studies/village/interviews/recheck/?state=all")

    assert client.get(PAGE).context["comparison"].unmeasured == 0


def test_round_amounts():
    assert all(map(is_round, ["5", "10", "15.0", "95", "100", "250", "1500"]))
    assert not any(map(is_round, ["0.5", "1", "6", "12", "7.5", "105", "1250"]))


def test_answers_that_go_together_count_as_one():
    alone, in_fours = ([[(size * (n < 5), size) for n in range(20)]] for size in (1, 4))

    for groups in (alone, in_fours):
        (figure,) = funnel.shares(groups)
        assert (math.sin(figure.value) ** 2, figure.variance) == pytest.approx((5.375 / 20.75, 1 / 82))
        assert funnel.share_of(figure) == 0.25


def standing_out(rates, sizes, chance):
    groups = [[(chance.random() < p, 1) for _ in range(size)] for p, size in zip(rates, sizes, strict=True)]
    figures = funnel.shares(groups)
    funnels = funnel.funnels(figures, 0.05, measures=1)
    return [place for place, own in enumerate(funnels) if abs(own.z(figures[place])) > own.limit]


@pytest.mark.parametrize("spread", [0, 0.5])
def test_few_honest_teams_have_anybody_who_stands_out(spread):
    chance, sizes = random.Random(1), [8, 20, 50, 100] * 5
    teams = ([1 / (1 + 2 * chance.lognormvariate(0, spread)) for _ in sizes] for _ in range(300))

    assert sum(bool(standing_out(rates, sizes, chance)) for rates in teams) <= 0.075 * 300  # 5 %, and chance


def test_two_who_differ_alike_do_not_hide_each_other_and_few_interviews_prove_little():
    chance = random.Random(1)

    assert standing_out([0.7, 0.7, 0.5, *[0.2] * 7], [100, 100, 6, *[100] * 7], chance) == [0, 1]


def test_two_cheats_lead_a_small_simulated_fieldwork(visits, study):
    visits.set(record_position=True)
    work = simulate(study, interviewers=5, each=24)

    cheats = {held.person.user.username for held in work if held.person.cheat}
    assert {row.interviewer for row in compare(study).interviewers[:2]} == cheats
    honest = [held for held in work if held.honest]
    assert sum(bool(held.flags) for held in honest) < 0.05 * len(honest)


def test_the_page_names_who_stands_out_and_in_what(version, study, page_as):
    for name, seconds in {"ordinary": 600, "brisk": 520, "slow": 750, "hasty": 60}.items():
        user = User.objects.create(username=name)
        made = Interview.objects.bulk_create(Interview(study=study, version=version) for _ in range(10))
        shared = {"questionnaire": version.questionnaire, "interviewer": user, "questions": 20}
        Measures.objects.bulk_create(Measures(interview=each, seconds=seconds, **shared) for each in made)

    text = page_as("supervisor").get(PAGE).text

    assert "1 of 4 stands out" in text
    assert "<strong>hasty</strong>: seconds per answer 3.0 s, against 28 s." in text

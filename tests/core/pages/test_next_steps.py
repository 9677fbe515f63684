from core.actions.runs import publish_run, start_run
from core.actions.studies import revise_study
from tests import village
from tests.surveys.cases.lists import under_way


def steps(client):
    return [step.action for step in client.get("/studies/village/").context["steps"]]


def test_the_statistician_is_led_from_a_run_to_publishing_and_the_compiler_then_has_work(study, page_as):
    statistician, compiler = page_as("statistician"), page_as("compiler")
    assert statistician.get("/studies/village/").context["due"].action == "Start a run"
    run = start_run(study=study, user=None)
    assert steps(statistician) == [f"Follow run {run.pk}"]
    village.finish(run)
    assert (steps(statistician), steps(compiler)) == ([f"Check and publish run {run.pk}"], [])
    assert "No results are published" in compiler.get("/studies/village/results/", follow=True).text

    publish_run(run=run, user=None)
    revise_study(study=study, sections={"emissions": {"tier": 1}}, contents={}, user=None)

    assert steps(statistician) == ["Start a new run", "Read the published results"]
    assert steps(compiler) == [
        "Prepare Annex I",
        "Take out activity and emissions",
        "Read the published results",
    ]
    assert compiler.get("/studies/village/results/").url == run.get_absolute_url()


def test_interviewers_and_supervisors_see_their_own_counts(study, page_as, person):
    under_way(study, person("interviewer").username, person("admin").username)

    assert steps(page_as("interviewer")) == ["Interview 1 household"]  # n5
    assert steps(page_as("admin"))[0] == "Mend 1 returned interview"  # s1
    assert steps(page_as("supervisor")) == [
        "Review 3 interviews",
        "Follow the fieldwork",
    ]  # n2 twice, the stray

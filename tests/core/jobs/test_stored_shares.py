from core.actions.runs import start_run
from tests import village


def test_a_stage_gives_its_share_to_a_warning_that_the_check_has_stored(db):
    rows = "household_id,appliance,fuel,amount,unit\n4,conventional_stove,firewood,5,stacked_m3\n"
    run = village.finish(start_run(study=village.create({"appliances.csv": rows}), user=None))

    assert [each.share for each in run.coded_warnings if each.code == "fuel_figures_assumed"] == [1]

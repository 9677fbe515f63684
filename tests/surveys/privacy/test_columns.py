"""Finding personal columns in tables as agencies really keep them."""

import csv
import io

import pytest

from core.actions.runs import start_draw
from core.actions.studies import create_study
from core.results import StoredWorkspace, result_files
from core.sheets import safe_xlsx
from core.studyfile.bundle import from_files
from surveys.actions.erasing import erase_household, erase_study
from surveys.methods.personal import identifies
from tests import village
from tests.surveys.exchange.collecting import energy_tj, finished
from tests.surveys.privacy.test_erasure import everything

pytestmark = pytest.mark.django_db(transaction=True)
EXPORT = '[export]\nformats = ["csv"]\n'


def households(columns, cells):
    header, *rows = village.FILES["households.csv"].splitlines()
    return "\n".join([f"{header},{columns}", *(f"{row},{cells.format(n=n)}" for n, row in enumerate(rows))])


def test_personal_headers_are_told_from_those_of_the_analysis():
    personal = (
        "Omaniku nimi|Täisaadress|Telefoninumber|Ees- ja perekonnanimi|Mobiil|Tänav|Sünniaeg|Sähköpostiosoite"
        "|Mobilnummer|E-postadress|Vārds, uzvārds|Номер телефона|Mobile number|Name of respondent|X"
    )
    others = "region_name|Maakonna nimi|mobile_home|addressed|interviewer|postcode|heated_area_m2|kommunnamn"

    assert [name for name in personal.split("|") if not identifies(name)] == []
    assert [name for name in others.split("|") if identifies(name)] == []


def test_coordinates_under_other_names_are_neither_exported_nor_kept(settings):
    toml = (
        village.FILES["study.toml"].replace("[appliances]", 'columns = { x = "ida" }\n[appliances]') + EXPORT
    )
    study = village.create({"study.toml": toml, "households.csv": households("ida", "65943710{n}")})
    assert "The export leaves out these columns as personal data: ida." in finished(study).warnings

    assert erase_study(study=study, user=None).left == []

    assert "65943710" not in everything(settings)
    assert energy_tj(finished(study)) == pytest.approx(village.ENERGY_TJ)


def test_a_nameless_column_is_pointed_out_and_once_named_goes_with_its_export(settings):
    files = {
        "study.toml": village.FILES["study.toml"] + EXPORT,
        "households.csv": households("v17", "Secret{n}"),
    }
    run = finished(study := village.create(files))

    (line,) = erase_study(study=study, user=None).left
    assert line.startswith("households.csv keeps v17, whose text may be personal")
    assert erase_study(study=study, user=None, also=["V17"]).left == []

    assert "Secret" not in everything(settings) and "export.csv" not in result_files(run, True)


def test_a_workbooks_other_sheets_go_with_any_household(settings):
    header, *rows = csv.reader(io.StringIO(village.FILES["households.csv"]))
    book = safe_xlsx({"Homes": (header, rows), "Kontaktid": (["name"], [["Secret"]])})
    study = create_study(bundle=from_files(village.files() | {"households.csv": book}), user=None)

    assert erase_household(study=study, household_id="7", user=None).left == []

    assert not any(path.read_bytes() == book for path in settings.MEDIA_ROOT.glob("uploads/*/*"))
    assert energy_tj(finished(study)) == pytest.approx(village.ENERGY_TJ)


def test_a_household_that_is_only_in_the_drawn_sample_can_be_erased():
    toml = '[study]\nname = "Drawn"\n[sampling]\nframe = "frame.csv"\nsize = 2\n'
    study = village.create({"study.toml": toml, "frame.csv": "household_id,name\na,First\nb,Second\n"})
    draw = village.finish(start_draw(study=study, user=None))

    erase_household(study=study, household_id="a", user=None)

    assert sorted(StoredWorkspace(draw).load("sample")["name"]) == ["", "Second"]


def test_a_file_that_another_study_shares_is_reported():
    files = {"households.csv": households("phone", "555")}
    village.create(files | {"study.toml": village.FILES["study.toml"].replace("Village", "Other")})

    assert "another table or study" in erase_study(study=village.create(files), user=None).left[0]

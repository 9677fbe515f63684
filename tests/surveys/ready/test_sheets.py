import re
import tomllib

import pytest
from lxml import etree

from core import catalogues
from core.problems import InputError
from core.studyfile.sections import APPLIANCE_COLUMNS
from core.workspace import Workspace
from surveys.forms.compiling import compile_form
from surveys.forms.design.draft import Draft
from surveys.forms.mapping import LINK, read_mapping
from surveys.forms.ready import FOLDER, READY, ready_form
from surveys.forms.schema import read_schema
from surveys.forms.sheets import records, setting
from surveys.methods.appliances import read_appliances
from tests.studies import bundle
from tests.surveys.ready.javarosa import xform

LANGUAGES = ["English (en)", "Eesti (et)", "Svenska (sv)", "Suomi (fi)", "Latviešu (lv)", "Русский (ru)"]
each_style = pytest.mark.parametrize("style", ["estonian", "swedish", "finnish"])


def rows(style, sheet):
    return [row for _, row in records(ready_form(style)[0], sheet)]


def choices(style, list_name):
    return {row["name"]: row for row in rows(style, "choices") if row["list_name"] == list_name}


def versions(row, column):
    return [cell for name, cell in row.items() if name.startswith(f"{column}::")]


def words(code, file):
    tables = tomllib.loads((FOLDER / "words" / code / file).read_text(encoding="utf-8"))
    return {(table, key): text for table, texts in tables.items() for key, text in texts.items()}


def test_an_unknown_name_is_refused_with_the_known_ones():
    with pytest.raises(InputError, match="estonian, swedish, finnish"):
        ready_form("../languages")


@each_style
def test_it_compiles_without_warnings_in_six_languages_marked_as_machine_translated(style):
    sheets, _ = ready_form(style)
    compiled = compile_form(sheets)
    assert compiled.warnings == []
    assert list(read_schema(compiled.xml).languages) == LANGUAGES
    assert setting(sheets, "translation") == "machine-translated"
    assert READY[style]


@each_style
def test_no_translation_is_missing(style):
    unseen = ("start", "end", "calculate", "end group", "end repeat")
    for row in rows(style, "survey") + rows(style, "choices"):
        assert len(versions(row, "label")) == (0 if row.get("type") in unseen else 6), row
        assert len(versions(row, "constraint_message")) == (6 if "constraint" in row else 0), row
        assert len(versions(row, "hint")) in (0, 6), row


@pytest.mark.parametrize("code", ["et", "sv", "fi", "lv", "ru"])
@pytest.mark.parametrize("file", ["questions.toml", "choices.toml"])
def test_a_translation_has_the_keys_and_numbers_of_the_english_and_its_own_words(code, file):
    english, translated = words("en", file), words(code, file)
    assert list(translated) == list(english)
    for key, text in english.items():
        assert re.findall(r"[0-9]+", translated[key]) == re.findall(r"[0-9]+", text), key
        assert translated[key] != text or not re.search(r"[a-z]{5}", text), key


def test_no_words_and_no_drawings_are_left_over():
    cells = {
        cell for style in READY for sheet in ready_form(style)[0].values() for row in sheet for cell in row
    }
    assert {*words("en", "questions.toml").values(), *words("en", "choices.toml").values()} <= cells
    assert {file.name for file in (FOLDER / "drawings").iterdir()} <= cells


@each_style
def test_each_type_and_unit_has_a_drawing_in_every_language_and_it_holds_only_shapes(style):
    media = ready_form(style)[1]
    assert set(read_schema(xform(style)).media) == set(media)
    for row in [*choices(style, "kind").values(), *choices(style, "unit").values()]:
        assert len(images := versions(row, "image")) == 6 and set(images) <= set(media), row
    for name, content in media.items():
        tags = {etree.QName(element).localname for element in etree.fromstring(content).iter()}
        assert tags <= {"svg", "g", "path", "rect", "circle", "ellipse"}, name


@each_style
def test_the_mapping_fills_the_appliance_table_with_known_codes(style):
    sources, schema = read_mapping(ready_form(style)[0]), read_schema(xform(style))
    targets = {source.target for source in sources}
    assert {LINK, "household.heated_area_m2", "household.main_heating", "household.dwelling_type"} <= targets
    columns = {target.removeprefix("appliance.") for target in targets if not target.startswith("household.")}
    unasked = {"household_id", "appliance_id", "moisture", "shared_total", "use_weight"}
    assert columns == set(APPLIANCE_COLUMNS) - unasked
    known = {
        "appliance.appliance": catalogues.APPLIANCES,
        "appliance.fuel": catalogues.FUELS,
        "appliance.unit": catalogues.UNITS,
        "appliance.role": ["main", "secondary"],
        "appliance.species": catalogues.SPECIES,
    }
    for source in sources:
        codes = {source.value(choice) for choice in schema.questions[source.path].choices}
        assert "unknown" not in codes or source.target == "appliance.appliance", source
        assert codes - {""} <= set(known.get(source.target, codes)), source


@each_style
def test_every_unit_that_is_offered_for_a_fuel_converts_to_energy(style):
    pairs = [
        (fuel, row.get("hearthcount", unit))
        for unit, row in choices(style, "unit").items()
        for fuel in row.get("fuels", "").split()
    ]
    assert {fuel for fuel, _ in pairs} == set(choices(style, "fuel_kind")) == set(catalogues.FUELS)
    assert [fuel for fuel, unit in pairs if unit == "m3"] == ["natural_gas"]
    table = "household_id,appliance,fuel,amount,unit\n" + "\n".join(f"1,unknown,{f},1,{u}" for f, u in pairs)
    read = read_appliances(Workspace(bundle("", households="household_id\n1", appliances=table)))
    assert len(read) == len(pairs) and (read["energy_gj"] > 0).all()


@each_style
def test_a_screen_holds_no_repeat_and_its_questions_depend_only_on_those_above(style):
    draft = Draft(ready_form(style)[0])

    def sources(item):
        """The questions that decide how it is shown, also by way of calculations."""
        rules = [draft.survey.get(item.row, rule) for rule in ("relevant", "choice_filter", "calculation")]
        for name in re.findall(r"\$\{(\w+)}", " ".join(rules)):
            source = draft.named[name]
            yield from sources(source) if source.kind == "calculate" else [source]

    screens = [item for item in draft.items if draft.survey.get(item.row, "appearance") == "field-list"]
    assert len(screens) > 10
    for screen in screens:
        for item in (each for each in draft.items if screen in each.around):
            assert item.kind != "repeat" and item not in screens, item.name
            assert all(source.row < item.row for source in sources(item)), item.name


def test_every_type_is_offered_a_fuel():
    offered = {kind for row in choices("estonian", "fuel_kind").values() for kind in row["kinds"].split()}
    assert offered == set(choices("estonian", "kind"))


@pytest.mark.parametrize(("style", "periods"), [("estonian", 5), ("swedish", 9)])
def test_the_building_periods_are_as_many_as_in_the_original_survey(style, periods):
    assert len(set(choices(style, "building_period")) - {"unknown"}) == periods

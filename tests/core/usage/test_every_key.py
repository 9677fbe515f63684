"""Every key of the schema either changes a study's results or is named in a warning, and never both.

The keys are found by walking the schema. The studies are in tests/small_studies.py.
"""

import tomllib
from copy import deepcopy
from functools import cache
from itertools import islice
from typing import Literal, get_args, get_origin

import pandas as pd
import pytest

from core import outputs
from core.problems import InputError
from core.studyfile.bundle import Bundle
from core.studyfile.columns import expected_to_be_used
from core.studyfile.schema import Settings, dotted, table_paths, value_at, with_value
from core.studyfile.validation import model_in, parse
from core.usage.declarations import NEEDS, SAY_SO_THEMSELVES, USED_ELSEWHERE
from core.usage.unused import UNUSED_CODES, covers, given_keys, said_by
from core.workspace import Workspace
from hearthcount.checks import check
from hearthcount.pipeline import run_stages
from hearthcount.stages import stages_of
from tests.small_studies import ACTING, IDLE
from tests.small_tables import content_of

# Rules for cases that a table may have. They count as used even if it has no such case.
RULES = [
    "purposes.empty_amounts",
    "stock.conflicts",
    "stock.missing_sales",
    "stock.filled_uncertainty",
    "sampling.eligible",
    "sampling.exclude",
    "sampling.minimum",
    "sampling.least_respondents",
    "households.join",
    "appliances.rules",
    "appliances.decimals",
    "boilers.method",
    "boilers.efficiency",
]
# Keys that act wherever the schema and the checks accept them, so that no study in IDLE can have them.
NEVER_IDLE = [
    *("sampling.frame", "sampling.id", "sampling.strata", "sampling.classes", "sampling.size"),
    *("sampling.precision", "sampling.allocation", "sampling.variances", "sampling.method"),
    *("sampling.cluster", "sampling.per_cluster", "sampling.region", "sampling.region_precision"),
    *("sampling.sort_by", "sampling.reserve", "sampling.seed", "sampling.keep", "households.file"),
    *("households.id", "households.columns", "appliances.file", "appliances.columns", "stock.sales"),
    *("stock.opening", "stock.observed", "stock.scrappage", "activity.file", "activity.shares"),
    *("activity.scale_to_balance", "reporting.workbook", "scenarios.base_year"),
    *("scenarios.last_year", "scenarios.sales", "local.municipalities", "local.buildings"),
    *("local.chimneys", "local.squares", "local.fuel_squares", "local.pollutants", "plants.file"),
    *("plants.factors", "plants.facilities", "boilers.file", "reporting.previous"),
    *("scenarios.fuel_paths", "households.join_ids"),
]
CODES = ["ecolabelled_stove", "conventional_stove", "peat", "coal", "CO", "kg"]


def schema_keys(model=Settings, key=()):
    """Each key with its type. `*` stands for a place in a list, or a name in a table of keys."""
    for name, field in model.model_fields.items():
        inner = model_in(field.annotation)
        own = (*key, name, "*") if inner and get_origin(field.annotation) in (list, dict) else (*key, name)
        if own == ("waves", "*", "design"):  # the section `design` again
            yield ".".join(own), None
        elif inner:
            yield from schema_keys(inner, own)
        else:
            yield ".".join(own), field.annotation


SCHEMA = dict(schema_keys())


def in_schema(key):
    return next(pattern for pattern in SCHEMA if covers([pattern], key))


def joined(one, other):
    if isinstance(one, dict) and isinstance(other, dict):
        return one | {name: joined(one.get(name), value) for name, value in other.items()}
    if isinstance(one, list) and one and isinstance(one[0], dict):
        return [joined(one[0], other[0]), *one[1:]]
    return other


def path_of(data, key):
    """A key as a path in plain data, whose lists count from 0."""
    path = ()
    for part in key:
        path += (int(part) - 1 if isinstance(value_at(data, path), list) else part,)
    return path


@cache
def study_of(trial):
    """The settings, and those of their keys that are tried."""
    tried = tomllib.loads(trial.tried)
    for name in trial.borrowed.split():
        path = tuple(name.split("."))
        values = [value_at(study_of(each)[0], path) for each in ACTING.values() if lends(each, path)]
        for value in values:  # as many as go together
            more = joined(with_value({}, path, value), tried)
            if is_valid(whole(trial, more)):
                tried = more
        assert value_at(tried, path) is not None, f"{name} cannot be borrowed."
    data = whole(trial, tried)
    return data, [key for key in given_keys(parse(data)) if value_at(tried, path_of(data, key)) is not None]


def lends(trial, path):
    return value_at(tomllib.loads(trial.tried), path) is not None


def whole(trial, tried):
    return joined(joined({"study": {"name": "trial"}}, tomllib.loads(trial.base)), tried)


def is_valid(data):
    try:
        parse(data)
    except InputError:
        return False
    return True


def without(data, *paths):
    data = deepcopy(data)
    for path in paths:
        holder = value_at(data, path[:-1])
        if isinstance(holder, list) or path[-1] in holder:
            del holder[path[-1]]
    return data


def choices_of(kind):
    if get_origin(kind) is Literal:
        return list(get_args(kind))
    return [choice for inner in get_args(kind) for choice in choices_of(inner)]


def variants(data, key):
    """The settings with this key left out or changed, from the plainest way to the least plain."""
    path = path_of(data, key)
    value, kind = value_at(data, path), SCHEMA[in_schema(key)]
    yield without(data, path)
    if isinstance(value, int | float):
        others = [value + 1, value - 1, value * 0.9]
    elif isinstance(value, list):
        others = [value[:-1], *([code] for code in CODES), ["parquet"]]
    else:
        others = [*(choices_of(kind) or CODES), f"other {value}"]
    yield from (with_value(data, path, other) for other in others if other != value)
    for sibling in value_at(data, path[:-1]):  # some keys go in pairs
        yield without(data, path, (*path[:-1], sibling))
    yield from (with_value(data, path[:-1], {name: 1}) for name in value_at(data, path[:-1]))
    yield without(data, path[:-1])


def valid_variants(data, key):
    path = path_of(data, key)
    if path in table_paths(data).values():
        absent = without(data, path)
        return [absent if is_valid(absent) else with_value(data, path, f"shorter {value_at(data, path)}")]
    return filter(is_valid, variants(data, key))


def prepared(trial, data):
    workspace = Workspace(
        Bundle(data, {table: content_of(name) for table, name in parse(data).files.items()})
    )
    check(workspace)
    slow = () if trial.slow_stages else ("intervals", "summary", "variances")
    return workspace, [each for each in stages_of(workspace.settings) if not each.name.startswith(slow)]


def is_same(one, other):
    if one.equals(other):
        return True
    try:
        pd.testing.assert_frame_equal(one, other, rtol=1e-9, atol=0)
    except AssertionError:
        return False
    return True


def differs(trial, data, first, warnings_count=True):
    """Whether these settings give other results than `first`. It stops at the first stage that shows it."""
    try:
        workspace, stages = prepared(trial, data)
        for stage in stages:
            before = set(workspace.frames)
            stage.compute(workspace)
            for name in workspace.frames.keys() - before - {outputs.FACTOR_SETS.name}:  # it lists input
                if name not in first.frames or not is_same(workspace.frames[name], first.frames[name]):
                    return True
    except InputError:
        return True
    if (
        workspace.frames.keys() != first.frames.keys()
        or workspace.attachments.keys() != first.attachments.keys()
    ):
        return True
    earlier = [each for each in first.warnings if each.code not in UNUSED_CODES]
    return warnings_count and workspace.warnings != earlier


def first_run(trial):
    """The results, the keys that they call unused, and the tried keys that no warning names."""
    data, tried = study_of(trial)
    workspace, stages = prepared(trial, data)
    run_stages(workspace, stages)
    ours = [each.setting for each in workspace.warnings if each.code == "setting_unused"]
    called_unused = [key for key in given_keys(workspace.settings) if covers(ours, key)]
    named = [*ours, *said_by(workspace.warnings)]
    return workspace, called_unused, [key for key in tried if not covers(named, key)]


def without_effect(trial, keys, first, tries):
    """Of keys that are one in the schema, such as each type's lifetime, the first stands for all."""
    data, _ = study_of(trial)
    one_each = {in_schema(key): key for key in reversed(keys)}
    return [
        ".".join(key)
        for key in one_each.values()
        if not any(differs(trial, each, first) for each in islice(valid_variants(data, key), tries))
    ]


def miscounted_columns(workspace):
    """The tables whose note does not count just the columns that nothing has read, not even a check."""
    notes = {each.setting: each for each in workspace.warnings if each.code == "columns_unused"}
    found = []
    for name, table in workspace.tables.items():
        unread = set(table.unread) & set(expected_to_be_used(workspace.settings, name, table))
        note = notes.get(dotted(table_paths(workspace.settings)[name]), ": 0 column")
        if name != "frame" and f": {len(unread)} column" not in note:
            found.append((name, note, unread))
    return found


def test_each_key_of_the_schema_is_tried():
    acting, idle = (
        {in_schema(key) for each in trials.values() for key in study_of(each)[1]} for trials in (ACTING, IDLE)
    )
    keys = [key for key in SCHEMA if not covers(USED_ELSEWHERE, tuple(key.split(".")))]

    assert [key for key in keys if key not in acting] == [], (
        "Give each in a study of ACTING in tests/small_studies.py, where it changes the results. "
        "If no stage reads it, list it in USED_ELSEWHERE in core/usage/declarations.py."
    )
    assert [
        key for key in keys if key not in idle and not covers([*NEVER_IDLE, *RULES], tuple(key.split(".")))
    ] == [], (
        "Give each in a study of IDLE in tests/small_studies.py, where it has nothing to act on. "
        "If there can be no such study, list it in NEVER_IDLE."
    )


def test_each_declared_key_is_in_the_schema():
    declared = [*USED_ELSEWHERE, *RULES, *NEVER_IDLE]
    declared += [pattern for need in NEEDS for pattern in need.patterns]
    declared += [pattern for patterns in SAY_SO_THEMSELVES.values() for pattern in patterns]
    keys = [(*key.split("."), "*") for key in SCHEMA]

    assert [pattern for pattern in declared if not any(covers([pattern], key) for key in keys)] == []


@pytest.mark.system
@pytest.mark.parametrize("name", ACTING)
def test_a_key_with_something_to_act_on_changes_the_results_and_is_not_called_unused(name):
    trial = ACTING[name]
    first, called_unused, unnamed = first_run(trial)

    assert called_unused == [], "A stage must read these, and their entries in NEEDS must be met."
    assert unnamed == study_of(trial)[1]
    assert miscounted_columns(first) == [], "Keep what a check reads for a stage in workspace.once."
    assert without_effect(trial, unnamed, first, tries=3) == [], (
        "Give these values that matter in this study."
    )


@pytest.mark.system
@pytest.mark.parametrize("name", IDLE)
def test_a_key_with_nothing_to_act_on_is_named(name):
    trial = IDLE[name]
    first, called_unused, unnamed = first_run(trial)
    data, _ = study_of(trial)
    silent = without_effect(trial, [key for key in unnamed if not covers(RULES, key)], first, tries=1)

    assert silent == [], (
        "These are ignored in silence. Read each only where it acts, or say what it needs in NEEDS in "
        "core/usage/declarations.py."
    )
    assert not differs(trial, stripped(data, called_unused), first, warnings_count=False), called_unused


def stripped(data, keys):
    """The settings without these keys, and without the entries and sections that this leaves empty."""

    def prune(value, key):
        if isinstance(value, list) and value and isinstance(value[0], dict):
            return [kept for n, each in enumerate(value, 1) if (kept := prune(each, (*key, str(n))))]
        if not isinstance(value, dict):
            return value
        kept = {name: prune(each, (*key, name)) for name, each in value.items() if (*key, name) not in keys}
        return {name: each for name, each in kept.items() if each not in ({}, [])}

    return prune(parse(data).without_defaults(), ())

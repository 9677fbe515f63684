"""The short form of a back-check: how it is made from the main form, and how an uploaded one is known.

The short form keeps the languages and skips of its questions, and first asks whether an interviewer came.
That question's translations are machine-translated.

Beside a published main form, an uploaded form is taken for back-checks when it is first published, if its id
or title has "back-check" or "backcheck" in it, or if `only_links` holds. It needs a question that is mapped
to `household.household_id`.
"""

import re
import tomllib
from collections.abc import Iterator, Sequence

from core.paths import FIXTURES
from core.problems import InputError, Problem, suggestion
from surveys.forms.design.draft import Draft, Item
from surveys.forms.design.references import ACTIVE, REFERENCE, path_steps
from surveys.forms.design.sheet import EXPRESSIONS
from surveys.forms.mapping import COLUMN, LINK, Source
from surveys.forms.schema import FormSchema
from surveys.forms.sheets import Sheets

COMPARABLE = (
    *("select_one", "select_multiple", "select_one_from_file", "select_multiple_from_file"),
    *("select_one_external", "rank", "integer", "decimal", "range", "text", "barcode", "date", "time"),
)
OPENING = "back_check_interviewed"  # the name of the opening question, and of its list


def is_named_back_check(schema: FormSchema) -> bool:
    return re.search(r"back[\W_]?check", f"{schema.form_id} {schema.title}", re.IGNORECASE) is not None


def only_links(schema: FormSchema, mapping: list[Source], main: FormSchema, of_main: list[Source]) -> bool:
    """Whether a form is shorter than the main one, and unlike it gives a run nothing but the household."""
    targets, main_targets = ({source.target for source in sources} for sources in (mapping, of_main))
    return targets == {LINK} and bool(main_targets - {LINK}) and len(schema.questions) < len(main.questions)


def askable(draft: Draft) -> list[Item]:
    """The questions whose answers can be compared."""
    return [item for item in draft.items if item.kind in COMPARABLE and item.target != LINK]


def short_form(sheets: Sheets, names: Sequence[str]) -> tuple[Sheets, list[str]]:
    """A form of these questions, as they are worded and in their groups, and the captions of any added.

    A question that a chosen one needs for its skip, its rule or its choices is added.
    """
    draft = Draft(sheets)
    offered = {item.name: item for item in askable(draft)}
    if not names:
        raise InputError(Problem("No question is chosen.", "Choose a few to ask again.", key="questions"))
    for name in names:
        if name not in offered:
            message = "The questionnaire has no such question to compare."
            raise InputError(Problem(message, suggestion(name, offered), key="questions", value=name))
    kept = _with_needs(draft, [offered[name] for name in names])
    added = [item.caption for item in offered.values() if item.row in kept and item.name not in names]

    links = [item for item in kept.values() if item.target == LINK]
    for item in kept.values():
        draft.survey.set(item.row, COLUMN, LINK if item in links else "")
        draft.survey.set(item.row, "save_to", "")
    rows = {row for item in kept.values() for row in (item.row, item.last)}
    survey = [draft.survey.rows[0], *(draft.survey.rows[row - 1] for row in sorted(rows))]
    words = " ".join(cell for row in survey for cell in row)
    lists = {item.list_name for item in kept.values()} | set(
        re.findall(r"instance\(\s*['\"]([^'\"]+)", words)
    )
    used = [row for row in draft.choices.numbers() if draft.choices.get(row, "list_name") in lists]
    choices = draft.choices.rows[:1] + [draft.choices.rows[row - 1] for row in used]
    settings = {
        "form_title": f"Back-check: {draft.setting('form_title') or draft.setting('form_id')}"[:200],
        "form_id": f"{draft.setting('form_id')[:80]}_back_check",
        **{name: draft.setting(name) for name in ("default_language", "translation", "namespaces", "style")},
    }
    short = {"survey": survey, "choices": choices, "settings": [list(settings), list(settings.values())]}
    if any(item.kind == "select_one_external" for item in kept.values()):
        short["external_choices"] = sheets["external_choices"]
    return _with_opening(Draft(short), draft.languages, needs_link=not links), added


def _with_needs(draft: Draft, chosen: list[Item]) -> dict[int, Item]:
    """By row."""
    kept: dict[int, Item] = {}
    waiting = list(chosen)
    while waiting:
        item = waiting.pop()
        if item.row not in kept:
            kept[item.row] = item
            waiting += [*item.around, *_named_by(draft, item)]
        if not waiting:  # a repeat that is only counted still needs a question
            filled = {each.parent.row for each in kept.values() if each.parent}
            empty = [each for each in kept.values() if each.holds and each.row not in filled]
            for holder in empty:
                inside = [each for each in draft.items if holder.row < each.row < holder.last]
                waiting += ([each for each in inside if each.kind in COMPARABLE] or inside)[:1]
    return kept


def _named_by(draft: Draft, item: Item) -> Iterator[Item]:
    cells = list(draft.survey.cells(item.row))
    for choice in draft.lists.get(item.list_name, []):
        cells += draft.choices.cells(choice.row)
    for field, _, text in cells:
        names = set(REFERENCE.findall(text)) if field in ACTIVE else set()
        if field in EXPRESSIONS:
            steps = set(re.findall(r"[^\W\d][\w.-]*", text)) & draft.named.keys()
            names |= {name for name in steps if path_steps(text, name, in_form=field != "choice_filter")}
        yield from (draft.named[name] for name in names if name in draft.named)


def _with_opening(draft: Draft, languages: list[str], needs_link: bool) -> Sheets:
    """The household's id, and the question whether there was an interview at all."""
    wordings = tomllib.loads((FIXTURES / "backcheck.toml").read_text("utf-8"))
    codes = {language: "".join(re.findall(r"\((\w\w)\b", language)[-1:]) for language in languages}
    link = "back_check_household" if "household_id" in draft.named else "household_id"
    question = {"type": f"select_one {OPENING}", "name": OPENING, "required": "yes"}
    rows = [(draft.survey, question, "interviewed")]
    if needs_link:
        rows.append(
            (draft.survey, {"type": "text", "name": link, "required": "yes", COLUMN: LINK}, "household")
        )
    rows += [(draft.choices, {"list_name": OPENING, "name": name}, name) for name in ("unknown", "no", "yes")]
    for sheet, cells, key in rows:  # each goes above the one before
        sheet.insert(2, cells)
        for language, code in codes.items():
            sheet.set(2, "label", wordings.get(code, wordings["en"])[key], language)
    return draft.sheets

"""What a stored questionnaire's default export withholds."""

from contextlib import suppress

from core.problems import InputError
from surveys.forms.compiling import compile_form
from surveys.forms.design.marks import Marks, read_marks
from surveys.forms.mapping import read_mapping
from surveys.forms.schema import read_schema
from surveys.models import Questionnaire
from surveys.privacy.withholding import Verdict, judge


def marks_of(questionnaire: Questionnaire) -> Marks:
    """A version never changes, so the draft's marks count at once, and for every version."""
    # Read again, since an older copy of the draft could let out what has just been marked.
    draft = Questionnaire.objects.values_list("draft", flat=True).get(pk=questionnaire.pk)
    return read_marks([*questionnaire.versions.values_list("sheets", flat=True), draft])


def verdicts_of(questionnaire: Questionnaire, with_draft: bool = False) -> dict[str, Verdict]:
    """`with_draft` adds the questions that are not published yet, if the draft compiles."""
    versions = questionnaire.versions.defer("sheets", "xml").reverse()
    forms = [(version.schema, version.mapping) for version in versions]
    if with_draft:
        with suppress(InputError):
            schema = read_schema(compile_form(questionnaire.draft).xml)
            forms.insert(0, (schema, read_mapping(questionnaire.draft)))
    return judge(forms, marks_of(questionnaire))

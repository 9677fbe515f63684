"""A study's cases and approved interviews, as the input of a run."""

import copy
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from core.models import Study
from core.pipeline import Collected
from core.problems import Problem, listing
from core.studyfile.bundle import Bundle, base_name
from core.tables.names import code
from core.tables.personal import Declaration
from core.warnings import FIELDWORK_LEFT_OUT, FIELDWORK_MERGED
from surveys.exchange.overlay import Household, Overlay
from surveys.exchange.reshaped import with_reshaping
from surveys.exchange.verdicts import marks_of
from surveys.forms.mapping import LINK, Source
from surveys.forms.rows import FUEL, interview_rows
from surveys.methods.origins import TITLES, generated_name
from surveys.methods.personal import POSITION, identifies
from surveys.models import FormVersion, Outcome, ReviewState
from surveys.privacy.answers import POSITIONS
from surveys.privacy.declarations import of_questions, of_sample_lists, with_declarations
from surveys.privacy.withholding import suggests_identity

PERSONAL_TYPES = (*POSITIONS, "binary")
UNDER_REVIEW = {
    ReviewState.RECEIVED: "awaiting review",
    ReviewState.RETURNED: "returned to the interviewer",
}


def is_under_way(study: Study) -> bool:
    return study.cases.exists() or study.interviews.exists()


def collected(study: Study, bundle: Bundle, rehearsal: bool = False) -> Collected:
    """The bundle itself where fieldwork adds nothing to it."""
    counts = Counter(study.interviews.values_list("state", flat=True))
    warnings = [
        FIELDWORK_LEFT_OUT(
            f"Interviews {words} were left out: {counts[state]:,}. Only approved ones are weighted."
        )
        for state, words in UNDER_REVIEW.items()
        if counts[state]
    ]
    if not study.cases.exists():
        return Collected(bundle, warnings)
    settings, forms = bundle.settings, Forms(study)
    unstarted = not (settings.households or counts[ReviewState.APPROVED] or rehearsal)
    needed = settings.estimates or settings.calibration or settings.appliances
    if unstarted and not needed and (settings.stock or settings.activity.file or settings.activity.shares):
        left_out = FIELDWORK_LEFT_OUT("No interview is approved yet, so the survey was left out.")
        return Collected(bundle, [left_out, *warnings])
    result = Overlay(bundle, list(_households(study, forms)), forms.asked).result(study.slug, rehearsal)
    problems = list(result.problems)
    if forms.named_personal and counts[ReviewState.APPROVED]:
        warnings.append(
            FIELDWORK_MERGED(
                "These mapped columns were left out, as their names look personal: "
                f"{listing(forms.named_personal)}. "
                "To use one, mark its question as not personal in the designer."
            )
        )
    if unstarted:
        problems.append(Problem("No interview is approved yet.", "Approve some on the Review page."))
    if forms.fuelless and result.bundle.settings.appliances:
        message = "These interviews are of a form that maps no fuel, so their households would burn nothing"
        remedy = f"Map a question to {FUEL} and publish the form again, or withdraw their approval."
        problems.append(Problem(f"{message}: {listing(forms.fuelless)}.", remedy))
    declared = (of_sample_lists(study), forms.declared())
    made = with_declarations(result.bundle, bundle, _generated(study, result.bundle), *declared)
    return Collected(made, list(dict.fromkeys([*warnings, *result.warnings])), problems)


def as_given(study: Study, bundle: Bundle) -> Collected:
    """A study file that brings its households is run as it stands, so that it reproduces its run."""
    if not bundle.settings.households:
        return collected(study, bundle)
    if _generated(study, bundle) or not study.interviews.filter(state=ReviewState.APPROVED).exists():
        return Collected(bundle)
    left_out = "The study file was run as it stands, without the interviews approved here."
    return Collected(bundle, [FIELDWORK_LEFT_OUT(left_out)])


def without_collected(study: Study, bundle: Bundle) -> Bundle:
    """Stored as files, a study's own interviews would go on counting after their approval was withdrawn."""
    generated = _generated(study, bundle) if study.cases.exists() else []
    if not generated:
        return bundle
    own, data, contents = study.bundle(), copy.deepcopy(bundle.data), dict(bundle.contents)
    reading = data.pop("reading", None) or {}
    for table in generated:
        section = data.pop(table)
        del contents[table]
        reading.pop(table, None)
        if (own.data.get(table) or {}).get("rules"):
            data[table] = section = own.data[table]
        if table in own.contents:
            data[table], contents[table] = section | {"file": own.settings.files[table]}, own.contents[table]
            if keys := (own.data.get("reading") or {}).get(table):
                reading[table] = keys
            if table == "households":
                with_reshaping(data, contents, reading, own)
    return Bundle(data | ({"reading": reading} if reading else {}), contents)


def _generated(study: Study, bundle: Bundle) -> list[str]:
    files = bundle.settings.files
    return [
        table
        for table in TITLES
        if table in files
        and base_name(files[table]) == generated_name(table, study.slug, bundle.contents[table])
    ]


class Forms:
    """Each published version's mapping, without what could say who or where a household is."""

    def __init__(self, study: Study) -> None:
        versions = list(FormVersion.objects.filter(questionnaire__study=study))
        self.mappings = own = {version.pk: version.mapping for version in versions}
        newest = {version.questionnaire_id: own[version.pk] for version in versions}
        self.schemas = {version.pk: version.schema for version in versions}
        marks = {each.pk: marks_of(each) for each in study.questionnaires.defer("draft")}
        self.marks = {version.pk: marks[version.questionnaire_id] for version in versions}
        self.named_personal: dict[str, None] = {}  # the columns that stay out for their names
        self.sources = {v.pk: self._usable(v.pk, own[v.pk], newest[v.questionnaire_id]) for v in versions}
        targets = (source.target.partition(".") for sources in self.sources.values() for source in sources)
        self.asked = list(dict.fromkeys(column for table, _, column in targets if table == "household"))
        self.fuelless: list[int] = []

    def _usable(self, version: int, own: list[Source], newest: list[Source]) -> list[Source]:
        """A version never changes, so what it left unmapped is mapped as the newest version does it."""
        taken = {source.target for source in own}, {source.path for source in own}
        later = [source for source in newest if source.target not in taken[0] and source.path not in taken[1]]
        questions = self.schemas[version].questions
        usable = []
        for source in [*own, *later]:
            node, column = questions.get(source.path), source.target.partition(".")[2]
            if (
                node is None
                or node.type in PERSONAL_TYPES
                or source.target == LINK
                or code(column) in POSITION
            ):
                continue
            mark = self.marks[version].get(source.path)
            is_text = node.type in ("string", "barcode") and not node.choices
            if (
                identifies(column)
                and mark is not False
                and (mark or is_text or suggests_identity(column, node))
            ):
                self.named_personal[column] = None
            else:
                usable.append(source)
        return usable

    def declared(self) -> Declaration:
        """Which of the mapped columns are personal."""
        return of_questions((self.schemas[pk], self.sources[pk], self.marks[pk]) for pk in self.schemas)

    def answered(self, case: Household, interview: int, version: int, answers: dict[str, str]) -> Household:
        if not any(source.target == FUEL for source in self.sources[version]):
            self.fuelless.append(interview)
        household, appliances = interview_rows(self.sources[version], self.schemas[version], answers)
        household = {name: " ".join(value.split()) for name, value in household.items()}
        return replace(case, responded="yes", interview=interview, answers=household, appliances=appliances)


def _households(study: Study, forms: Forms) -> Iterator[Household]:
    cases = list(study.cases.values_list("pk", "household_id", "register", "outcome"))
    spoken = set(study.interviews.exclude(state=ReviewState.REJECTED).values_list("case", flat=True))
    found = {}
    for pk, household_id, register, outcome in cases:
        reached = pk in spoken or outcome in (Outcome.REFUSED, Outcome.APPOINTMENT)
        responded = "ineligible" if outcome == Outcome.INELIGIBLE else "no" if reached else "unknown"
        # Sorted, because PostgreSQL does not keep the order of keys.
        kept = {name: str(register[name]) for name in sorted(register) if code(name) not in POSITION}
        found[pk] = Household(household_id, responded, kept)
    approved = study.interviews.filter(state=ReviewState.APPROVED)
    for pk, case, version, answers in approved.values_list("pk", "case", "version", "answers").iterator(500):
        found[case] = forms.answered(found[case], pk, version, answers)
    yield from found.values()

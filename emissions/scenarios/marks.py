"""Marking a finished run's scenarios as "with measures" and "with additional measures"."""

from dataclasses import asdict
from typing import Any

from django import forms
from django.contrib.auth.models import User
from django.db import transaction

from core.actions import audit
from core.models import Run, ScenarioMarks
from core.results import results_for
from core.stale import fingerprint, refuse_stale
from emissions.methods.annex1_projections import Marks
from emissions.methods.submission import scenarios_of


def marks_of(run: Run) -> Marks:
    """Those that were last set on the run, or else those of its settings."""
    stored = ScenarioMarks.objects.filter(run=run).first()
    if stored:
        return Marks(stored.with_measures, stored.with_additional_measures)
    return Marks.of(results_for(run, households=True).settings)


def state_of(marks: Marks) -> str:
    return fingerprint(asdict(marks))


@transaction.atomic
def mark_scenarios(*, run: Run, marks: Marks, user: User | None, seen: str | None = None) -> None:
    marks.check(scenarios_of(results_for(run, households=True)))
    # The run's row is the lock, since the first two people to mark it have no record to lock yet.
    Run.objects.select_for_update().get(pk=run.pk)
    current = marks_of(run)
    if marks == current:
        return
    refuse_stale(seen, state_of(current), "Someone has marked this run's scenarios meanwhile.")
    ScenarioMarks.objects.update_or_create(run=run, defaults=asdict(marks) | {"marked_by": user})
    audit.record("scenarios marked", user=user, study=run.study, run=run.pk, **asdict(marks))


class MarksForm(forms.Form):
    with_measures = forms.ChoiceField(label="With measures", required=False)
    with_additional_measures = forms.ChoiceField(label="With additional measures", required=False)
    seen = forms.CharField(widget=forms.HiddenInput, required=False)

    def __init__(self, names: list[str], marks: Marks, data: Any = None) -> None:
        super().__init__(data, initial=asdict(marks) | {"seen": state_of(marks)}, label_suffix="")
        for field in self.fields.values():
            if isinstance(field, forms.ChoiceField):
                field.choices = [("", "None"), *((name, name) for name in names)]

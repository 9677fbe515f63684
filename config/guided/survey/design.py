"""How the sample was drawn: its weight, strata, clusters and replicates, picked from its own columns."""

from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import redirect

from config.guided.survey import guesses
from config.guided.survey.columns import Columns, household_columns
from config.guided.survey.picking import NO_GUESS, PickForm, as_list, one_or_list, with_keys
from config.guided.survey.steps import following, form_page, store, to_files
from core.access import Access, study_access
from core.checklists import approach_of
from core.models import Approach
from core.problems import InputError
from core.studyfile.sections.weighting import HOUSEHOLDS, MOST_REPLICATES
from core.workspace import Workspace
from surveys.exchange.collected import collected

METHODS = [
    ("", "By formula (linearisation)"),
    ("bootstrap", "Bootstrap"),
    ("jackknife", "Jackknife"),
    ("fay", "Fay's method"),
    ("brr", "Balanced repeated replication"),
]
LONELY = [
    ("", "Join it with a neighbour, for the variance only"),
    ("certainty", "It adds no variance"),
    ("adjust", "Compare it with the overall mean"),
    ("fail", "Stop the run"),
]


class DesignForm(PickForm):
    def __init__(self, data: QueryDict | None, columns: Columns, stored: dict[str, Any] | None) -> None:
        """`stored` is None until a design has been saved. Only then are there guesses."""
        super().__init__(data)
        self._columns, self._is_first, old = columns, stored is None, stored or {}
        choices = [("", "None"), *columns.choices()]
        weight = self.pick(
            "weight",
            "Weight",
            choices,
            old.get("weight") or "",
            guesses.weight_of(columns) if self._is_first else NO_GUESS,
            about="How many households each row stands for.",
        )
        self.main, self.more = self.shown("weight"), list[forms.BoundField]()
        keys: dict[str, Any] = {"weight": weight}

        def several(key: str, label: str, guess: Any, about: str, offered: Any = choices) -> list[str]:
            guessed = [guess] if self._is_first else []
            answers, names = self.pick_several(
                key, label, offered, as_list(old.get(key)), guessed, about=about
            )
            is_rare = key == "probability"
            self.main += self.shown(*names[: 0 if is_rare else 1])
            self.more += self.shown(*names[0 if is_rare else 1 :])
            keys[key] = answers if key == "strata" else one_or_list(answers, old.get(key))
            return answers

        population = guesses.first_named(columns, "population")
        strata = guesses.strata_of(columns, population.value) if self._is_first else NO_GUESS
        several("strata", "Strata", strata, "The groups that were sampled separately.")
        several(
            "cluster",
            "Clusters",
            guesses.first_named(columns, "cluster"),
            "Villages or areas that were drawn first, if any.",
            choices if HOUSEHOLDS in columns.names else [*choices, (HOUSEHOLDS, "The households themselves")],
        )
        about = "How many households, or clusters, the stratum has. With no weight, it gives the weights."
        several("population", "Size of the stratum", population, about)
        about = "For units drawn with unequal chances, without replacement."
        several("probability", "Probability of being drawn", NO_GUESS, about)
        scale_to = forms.FloatField(
            label="Households in the population", help_text="For weights with a mean of 1.", min_value=1
        )
        keys["scale_to"] = self.ask("scale_to", scale_to, old.get("scale_to"))
        lonely = old.get("lonely_strata", "")
        usual = lonely if lonely == "collapse" else ""
        label = "A stratum with one respondent"
        keys["lonely_strata"] = self.pick("lonely", label, LONELY, "" if usual else lonely) or usual
        self.more += self.shown("scale_to", "lonely")
        self.section = with_keys(old, **keys, replicates=self._ask_replicates(old.get("replicates"), weight))
        self.has_more = any(field.value() for field in self.more)

    def _ask_replicates(self, stored: dict[str, Any] | None, weight: str) -> dict[str, Any]:
        old, columns = stored or {}, self._columns
        families = guesses.numbered_families(columns)
        offered = [
            (prefix, f"{all_[0]} to {all_[-1]} ({len(all_):,} columns)") for prefix, all_ in families.items()
        ]
        has_weight = bool(weight and columns.header(weight))
        guess = guesses.replicates_of(columns, weight) if self._is_first and has_weight else NO_GUESS
        prefix = self.pick(
            "prefix", "Replicate weights", [("", "None"), *offered], old.get("prefix") or "", guess
        )
        guess, rho = NO_GUESS, None
        if self._is_first and has_weight and prefix in families:
            guess, rho = guesses.method_of(columns, weight, families[prefix])
        method = self.pick(
            "method",
            "Method for standard errors",
            METHODS,
            "" if stored is None else old.get("method", "bootstrap"),
            guess,
            about="With replicate weights, take the one that the survey's guide names.",
            needed=bool(prefix),
        )
        numbers = {
            "rho": forms.FloatField(label="Fay's coefficient", help_text="For Fay's method alone."),
            "count": forms.IntegerField(label="Bootstrap replicates", min_value=2, max_value=MOST_REPLICATES),
            "scale": forms.FloatField(
                label="Scale of the replicate weights", help_text="If the guide gives one."
            ),
            "degrees_of_freedom": forms.IntegerField(label="Degrees of freedom of the replicate weights"),
        }
        keys = {
            key: self.ask(key, field, old.get(key, rho if key == "rho" else None))
            for key, field in numbers.items()
        }
        self.replicates = self.shown("prefix", "method", "rho")
        self.more += self.shown("count", "scale", "degrees_of_freedom")
        if method != "fay":
            keys["rho"] = None
        if not prefix:
            keys["scales"] = None  # they belong to the columns
        if not method:
            return {}
        is_left_to_default = old and "method" not in old and method == "bootstrap" and not prefix
        return with_keys(old, prefix=prefix, method=None if is_left_to_default else method, **keys)


def columns_of(access: Access) -> Columns | None:
    """Those of the survey's files, or of the cases and questionnaires if the survey is collected here."""
    study = access.study
    bundle = collected(study, study.bundle(), rehearsal=True).bundle
    return household_columns(Workspace(bundle)) if bundle.settings.households else None


def without_columns(request: HttpRequest, access: Access) -> HttpResponse:
    if approach_of(access.study) != Approach.COLLECT:
        return to_files(request, access)
    messages.warning(request, "That page offers the sample's own columns, so load a sample list first.")
    return redirect("load-cases", access.study.slug)


def design(request: HttpRequest, slug: str) -> HttpResponse:
    access = study_access(request, slug, "analyse")
    try:
        columns = columns_of(access)
    except InputError as error:
        return to_files(request, access, error)
    if columns is None:
        return without_columns(request, access)
    form = DesignForm(request.POST or None, columns, access.study.settings.get("design"))

    def save() -> str:
        store(request, access, "The sample design is saved", {"design": form.section})
        return following(access, "design")

    return form_page(request, access, "design", "design", form, save, "design")

"""What the survey adds up to, before it is run. The figures come from the code that the run uses."""

from typing import Any

import numpy as np
from django.http import HttpRequest, HttpResponse

from config.guided.survey import groups
from config.guided.survey.conversions import conversions
from config.guided.survey.fuels import sources_of
from config.guided.survey.steps import show, to_files
from core import pipeline, warnings
from core.access import study_access
from core.models import Study
from core.own_classes import label_of
from core.problems import InputError, listing
from core.warnings.kinds import coded
from core.warnings.ranking import ranked
from core.workspace import Workspace
from surveys.methods.treatment import treated_amounts
from surveys.methods.weighting import calibrated, prepare

LEFT_OUT = (
    warnings.AMOUNTS_NOT_CAUGHT,
    warnings.RULE_UNDECIDED,
    warnings.NEGATIVE_AMOUNTS,
    warnings.JOIN_UNMATCHED,
    warnings.RECODE_INCOMPLETE,
    warnings.APPLIANCES_OF_NONRESPONDENTS,
)


def summary(request: HttpRequest, slug: str) -> HttpResponse:
    access = study_access(request, slug, "analyse")
    study = access.study
    if not study.settings.get("households"):
        return to_files(request, access)
    context: dict[str, Any] = {"waiting": study.guided_uploads.waiting()}
    try:
        workspace = Workspace(pipeline.fieldwork().collected(study, study.bundle()).bundle)
        pipeline.check(workspace)
        context |= _figures(workspace)
    except InputError as error:
        return show(request, access, "summary", "run", faults=error.lines(), **context)
    codes = {kind.code for kind in LEFT_OUT}
    left_out = [warning for warning in workspace.warnings if coded(warning).code in codes]
    remarks = ranked(warning for warning in workspace.warnings if warning not in left_out)
    left_out += _unassigned_values(study)
    return show(request, access, "summary", "run", left_out=left_out, remarks=remarks, **context)


def in_round_figures(number: float) -> str:
    return f"{float(f'{number / 1e6:.3g}'):,g} million" if number >= 999_500 else f"{number:,.0f}"


def _figures(workspace: Workspace) -> dict[str, Any]:
    design, weight = prepare(workspace), calibrated(workspace).weight
    sentence = f"{len(weight):,} households standing for {in_round_figures(weight.sum())}"
    figures: dict[str, Any] = {"silent": len(design.sample.ids) - len(weight)}
    if not workspace.settings.appliances:
        return figures | {"sentence": sentence}
    amounts = treated_amounts(workspace, design.table, weight)
    burns_wood = amounts.having("fuel", workspace.catalogue.wood_fuels, burning=True).values
    share = float(burns_wood @ weight / weight.sum())
    percent = f"{100 * share:.0f}" if share >= 0.095 or not share else f"{100 * share:.2g}"
    rows = amounts.rows.assign(weighted_gj=amounts.energy_gj * weight[amounts.household])
    kinds = []
    for (appliance, fuel), own in rows.groupby(["appliance", "fuel"]):
        homes = weight[np.unique(own["household"])]
        kinds.append(
            {
                "appliance": label_of(str(appliance)),
                "fuel": label_of(str(fuel)),
                "households": len(homes),
                "homes": in_round_figures(homes.sum()),
                "gj_per_home": f"{own['weighted_gj'].sum() / homes.sum():,.1f}",
            }
        )
    return figures | {
        "sentence": f"{sentence}; {percent} % burn wood",
        "kinds": sorted(kinds, key=lambda kind: -kind["households"]),  # type: ignore[operator]
        "conversions": [
            (each.equation, f"{in_round_figures(each.total)} {each.unit}")
            for each in conversions(workspace, rows)
        ],
        "empty_amounts": int(amounts.rows["reported_gj"].isna().sum()),
    }


def _unassigned_values(study: Study) -> list[str]:
    """The values of the rows whose amounts no rule catches, as the page of appliances lists them."""
    section = study.settings.get("appliances") or {}
    if not section.get("rules"):
        return []
    table = sources_of(study).table((section.get("columns") or {}).get("household_id", ""))
    picks, lines = groups.picks_of(section["rules"], table), []
    for group in picks.groups:
        if group.amount in picks.rests or groups.uses(picks.written, group.amount, table):
            continue
        lost = (table.numbers(group.amount) > 0) & ~groups.caught(picks.groups, group.amount, table)
        for part in (group.parts[name] for name in groups.NEEDED if group.parts[name].column):
            counted = zip(table.values(part.column), table.counts_among(part.column, lost), strict=True)
            left = [
                f"{value.shown} in {n:,}" for value, n in counted if n and not part.meanings.get(value.text)
            ]
            if left:
                whose = f"The rows whose {group.amount} is left out"
                lines.append(f"{whose} have these values of {part.column}: {listing(left, 20)}.")
    return list(dict.fromkeys(lines))

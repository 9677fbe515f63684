"""The export stage: the respondents with their weights, as files for other statistical software."""

from functools import partial

import numpy as np
import pandas as pd

from core import outputs, warnings
from core.arrays import Floats
from core.problems import listing
from core.workspace import Workspace
from surveys.methods import export_script
from surveys.methods.design import Design
from surveys.methods.export_answers import Answers
from surveys.methods.export_files import FORMATS, Dataset, write_table
from surveys.methods.export_script import Total
from surveys.methods.margins import Margins
from surveys.methods.weighting import weighted_design


def export(workspace: Workspace) -> None:
    settings = workspace.settings
    assert settings.export is not None
    workspace.progress(0, "Gathering the columns")
    design, method = weighted_design(workspace), settings.design.replicates
    data = Dataset(design.replicates if method or settings.export.replicates else None)
    data.add("household_id", design.ids, "The household's id")
    data.add("weight", design.weight, "Final weight")
    data.add("design_weight", design.sample.weight[design.sample.responded], "Weight as drawn")
    data.add("adjusted_weight", design.adjusted, "Weight after nonresponse, before calibration")
    if not (method and method.prefix):
        _add_layout(data, design)
    totals = _add_margins(data, design.margins) if design.margins else []
    data.reserve_names()
    answers = Answers(workspace, design, data)
    answers.add_all()
    if answers.personal:
        workspace.warn(
            warnings.EXPORT_WITHOUT_PERSONAL(
                f"The export leaves out these columns as personal data: {listing(answers.personal)}."
            )
        )
    for text in answers.unheeded:
        workspace.warn(warnings.EXPORT_WITHOUT_PERSONAL(text))
    if answers.left_out:
        workspace.warn(
            warnings.EXPORT_WITHOUT_COLUMNS(
                f"The export leaves out {listing(answers.left_out)}: such a column has unreadable cells, or "
                "households.columns gives its name to another."
            )
        )

    for name in dict.fromkeys(settings.export.formats):
        progress = partial(workspace.progress, doing=f"Writing {FORMATS[name].file}")
        workspace.attach(FORMATS[name].file, partial(FORMATS[name].write, data, progress))
    workspace.attach(outputs.EXPORT_COLUMNS, partial(write_table, data.codebook()))
    if donors := answers.donors():
        workspace.attach(outputs.EXPORT_DONORS, partial(write_table, pd.concat(donors)))
    script = export_script.script(settings, design, data, totals, answers.names, bool(donors))
    workspace.attach(
        outputs.EXPORT_SCRIPT, lambda path: path.write_text(script, encoding="ascii", newline="\n")
    )


def _add_layout(data: Dataset, design: Design) -> None:
    sample, stages = design.sample, design.layout.stages
    rows, first = sample.responded, stages[0]
    stratum = first.stratum[rows]
    units = [np.unique(stage.unit[rows], return_inverse=True)[1] + 1 for stage in stages]
    data.add("variance_stratum", stratum + 1, "Stratum for the variance, after any collapsing")
    data.add("variance_unit", units[0], "Sampling unit: the cluster, or the household")
    if stages[1:] or sample.stages[0].unequal:
        data.add(
            "variance_fraction", first.fraction[rows], "That unit's chance of being drawn and responding"
        )
        for number, (stage, unit) in enumerate(zip(stages[1:], units[1:], strict=True), 2):
            data.add(f"variance_unit_{number}", unit, f"Sampling unit of stage {number}")
            about = f"Its chance of being drawn and responding, within its unit of stage {number - 1}"
            data.add(f"variance_fraction_{number}", stage.fraction[rows], about)
    elif np.isfinite(sample.population).all():
        population = first.sizes[stratum] / (1 - first.correction[rows])
        data.add("variance_population", population, "Eligible units in that stratum, for the correction")


def _add_margins(data: Dataset, margins: Margins) -> list[Total]:
    """The levels of a margin share a column, which holds the number of each household's level."""
    matrix, totals = margins.matrix.tocsc(), []
    blocks: list[tuple[Floats, list[int]]] = []
    filling = False
    for index in range(matrix.shape[1]):
        values = matrix[:, [index]].toarray()[:, 0]
        if not values.any():
            continue
        is_level = bool(np.isin(values, (0, 1)).all())
        if not (is_level and filling and not (blocks[-1][0] * values).any()):
            blocks.append((np.zeros(len(values)), []))
        column, members = blocks[-1]
        members.append(index)
        column += values * len(members)
        filling = is_level
    for number, (column, members) in enumerate(blocks, 1):
        names = [margins.names[index] for index in members]
        about = "; ".join(f"{code}: {name}" for code, name in enumerate(names, 1)) if names[1:] else names[0]
        name = data.add(f"calibration_{number}", column, f"Calibrated to {about}")
        totals.append(Total(name, margins.totals[members]))
    return totals

"""The page of each section of a study: what it is for, and how its fields are grouped."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any, get_args, get_origin

from pydantic import BaseModel

from core.catalogues import SPECIES
from core.own_classes import in_use, label_of
from core.pages.derived_columns import DerivedColumns
from core.pages.fields import NEW_ENTRY, Field, bare, choices_of, fields_of, is_group, kind_of, table_at
from core.studyfile import sections
from core.studyfile.schema import KeyPath, Settings, dotted, value_at
from core.studyfile.sections.reshaping import joined_table
from core.studyfile.validation import model_in
from core.tables.source import Reading

SECTIONS = {
    "study": ("Name and years", "The year that the answers describe, and the years to report."),
    "sampling": ("Frame and sample", "The dwellings to draw from, their strata, and how many to draw."),
    "households": ("Households", "One row for each sampled household, whether or not it answered."),
    "appliances": (
        "Appliances",
        "What each household burns, and in what: from an appliance table, or by rules from a wide file.",
    ),
    "collection": ("Fieldwork", "For interviews collected here: letters, self-response and checks."),
    "design": ("Sample design", "How the households were drawn. This gives the weights and the errors."),
    "nonresponse": ("Nonresponse", "Who stands in for those that did not answer. Default: their stratum."),
    "calibration": (
        "Calibration",
        "Known totals, such as dwellings by region, that the weights should meet.",
    ),
    "trimming": ("Trimming", "Limits on the final weights. The known totals are still met."),
    "imputation": ("Imputation", "Fill empty answers from similar households."),
    "winsorising": ("Winsorising", "Cut extreme answers, such as of wood_gj, down to a limit."),
    "estimates": (
        "Estimates",
        "Totals, means, proportions, ratios and quantiles of any column, or of wood_gj, wood_t or pm25_kg. "
        "For users alone, write has_wood = 1 under Only where. A title makes a publication table.",
    ),
    "export": ("Data export", "Files of the data with its weights that every run should make."),
    "waves": (
        "Other waves",
        "Surveys of other years. They are weighted like the study's own, and the series runs through them.",
    ),
    "stock": ("Appliance stock", "Sales and lifetimes, which carry the survey to other years."),
    "activity": (
        "Activity",
        "Heating or cosiness, the weather, the energy balance, and ready-made activity.",
    ),
    "purposes": ("Wood by purpose", "Figures for the splits, of which Activity chooses one."),
    "emissions": ("Emissions", "The factors, poor firing, abatement and sulphur, and the intervals."),
    "reporting": ("Reporting", "The Annex I table, the trend, and the protection of small cells."),
    "scenarios": ("Scenarios", "Paths of fuels and sales, scrappage and bans, compared with a baseline."),
    "local": ("Towns and maps", "Municipalities, building and chimney registers, and grids."),
    "plants": ("Plants", "Other sectors of Annex I, from fuel use, production and facility reports."),
    "boilers": ("Boiler houses", "Boilers up to 25 MW by TKP 17.08-01-2006."),
    "catalogue": ("Own classes", "Your country's own appliances and fuels, each like a built-in one."),
    "fuels": ("Fuel figures", "Moisture, densities and calorific values, where you know better ones."),
    "efficiencies": ("Efficiencies", "Useful heat as a share of the fuel's net energy: 0.7 for 70 %."),
}
PARTS = {
    "The survey": ("study", "sampling", "collection", "households", "appliances", "waves"),
    "Weights and estimates": (
        *(
            "design",
            "nonresponse",
            "calibration",
            "trimming",
            "imputation",
            "winsorising",
            "estimates",
            "export",
        ),
    ),
    "Stock and activity": (
        "stock",
        "activity",
        "purposes",
        "catalogue",
        "fuels",
        "efficiencies",
        "scenarios",
    ),
    "Emissions": ("emissions", "reporting", "local", "plants", "boilers"),
}
SPARE_ROWS = 3
WIDEST_GRID = 8


@dataclass(frozen=True)
class Group:
    """Fields side by side. With `grid`, each row is a line of a table, under the row's name."""

    title: str
    rows: list[tuple[str, list[Field]]]
    folded: bool = False
    grid: bool = False
    item: str = ""  # the key of a stored item of a list, which can be removed
    gist: str = ""  # what an item holds, so that it can stay folded
    inner: tuple["Group", ...] = ()

    @property
    def fields(self) -> list[Field]:
        own = [entry for _, row in self.rows for entry in row]
        return own + [entry for group in self.inner for entry in group.fields]

    @property
    def is_open(self) -> bool:
        return not self.folded or any(
            entry.errors or (entry.value and not self.gist) for entry in self.fields
        )


def _plain(title: str, fields: Iterable[Field], folded: bool = False) -> Group:
    return Group(title, [("", list(fields))], folded)


def layout(section: str, data: Any) -> list[Group]:
    """`data` is the section as it is stored."""
    if section == "catalogue":
        return list(_own_classes(data))
    if section == "fuels":
        return [_fuel(code, value_at(data, (code, "species"))) for code in in_use().fuels]
    if section == "efficiencies":
        return [_plain("", map(_efficiency, in_use().efficiencies))]
    groups = list(_groups("", Settings.model_fields[section].annotation, (section,), data))
    for entry in [entry for group in groups for entry in group.fields]:
        if entry.path[-2:] == ("replicates", "method"):  # left empty there are none, whatever its default
            entry.default = "none"
        year = value_at({section: data}, (*entry.path[:2], "year"))
        if entry.kind == "file":
            of_wave = f" of {year or 'the new wave'}" * (section == "waves")
            table = entry.name if of_wave and not year else table_at(entry.path, {section: data})
            fields = fields_of(Reading, ("reading", table))
            groups.append(
                _plain(f"How to read the file: {entry.label.lower()}{of_wave}", fields, folded=True)
            )
    if section == "households":
        groups.insert(0, _plain("", [DerivedColumns()]))
        for number, name in enumerate(value_at(data, ("join",)) or [], 1):
            fields = fields_of(Reading, ("reading", joined_table(number)))
            groups.append(_plain(f"How to read the file: {name}", fields, folded=True))
    return groups


def _groups(title: str, annotation: Any, path: KeyPath, data: Any) -> Iterator[Group]:
    """The groups of a section, of a list or dictionary of sections, or of a dictionary with known keys."""
    plain, model = bare(annotation), model_in(annotation)
    if model is None:
        keys, values = get_args(plain)
        kind, choices = kind_of(values), choices_of(values)
        fields = [Field((*path, key), label_of(key), kind, choices=choices) for key in choices_of(keys)]
        yield _plain(title, fields, folded=True)
    elif plain is model:
        yield _plain(title, fields_of(model, path), folded=bool(title))
        for key, info in model.model_fields.items():
            if is_group(info.annotation):
                inner = ": ".join(filter(None, [title, info.title or key]))
                yield from _groups(inner, info.annotation, (*path, key), value_at(data, (key,)))
    else:
        simple = not any(is_group(info.annotation) for info in model.model_fields.values())
        as_grid = simple and len(model.model_fields) <= WIDEST_GRID
        names: dict[Any, str]
        if get_origin(plain) is list:
            names = {
                index: str(index + 1) for index in range(len(data or []) + (SPARE_ROWS if as_grid else 1))
            }
        else:
            names = {key: label_of(key) for key in choices_of(get_args(plain)[0]) or data or ()}
        if as_grid:
            rows = [(name, list(fields_of(model, (*path, key)))) for key, name in names.items()]
            yield Group(title, rows, folded=bool(title), grid=True)
            return
        for key, name in names.items():
            heading = f"{title or model.model_config.get('title') or model.__name__} {name}"
            stored = value_at(data, (key,))
            first, *parts = _groups(heading, model, (*path, key), stored)
            if stored and isinstance(key, int):
                first = replace(first, item=dotted((*path, key)), gist=_gist(model, stored))
            elif isinstance(key, int):
                first = replace(first, title=f"{heading} (new)")
            yield replace(first, inner=tuple(replace(g, title=g.title.rpartition(": ")[2]) for g in parts))


def _gist(model: type[BaseModel], stored: dict[str, Any]) -> str:
    if model is not sections.Rule:
        return ""
    parts = [label_of(stored[key]) for key in ("appliance", "role", "fuel") if stored.get(key)]
    gist = ", ".join([*parts, f"amount in {stored['amount']}"])
    for key, word in (("when", "if"), ("unless", "unless")):
        lines = Field((key,), key, "pairs", paired="values")
        lines.show(stored)
        gist += f", {word} {' and '.join(sorted(lines.value.splitlines()))}" * bool(lines.value)
    return gist


def _own_classes(data: Any) -> Iterator[Group]:
    """A card for each class that the study has, and one to add an appliance or a fuel."""
    for kind, info in sections.OwnClasses.model_fields.items():
        model = model_in(info.annotation)
        assert model is not None
        for code, stored in sorted((value_at(data, (kind,)) or {}).items()):
            card = _plain(f"{info.title} {code}", fields_of(model, ("catalogue", kind, code)), folded=True)
            yield replace(
                card, item=f"catalogue.{kind}.{code}", gist=f"{stored['label']}, like {stored['like']}"
            )
        path = ("catalogue", kind, NEW_ENTRY)
        naming = Field(
            (*path, "code"), "Code", help="As tables write it: small letters, with _ between words."
        )
        yield _plain(f"{info.title} (new)", [naming, *fields_of(model, path)], folded=kind == "fuels")


def _efficiency(code: str) -> Field:
    figure = in_use().efficiencies[code]
    about = figure.source or f"Assumed: {figure.assumed}"
    return Field(("efficiencies", code), label_of(code), "number", about, f"{figure.value:g}")


def _fuel(code: str, stored_species: str | None) -> Group:
    fuel, fields = in_use().fuels[code], []
    species = SPECIES.get(stored_species or fuel.species)
    for entry in fields_of(sections.FuelFigures, ("fuels", code)):
        key = str(entry.path[-1])
        if key == "species":
            entry = replace(entry, default=fuel.species)
        if species and key in ("dry_ncv_mj_kg", "dry_density_kg_m3"):
            about = f"It follows the species, now {species.label.lower()}. TKP 17.08-01-2006"
            entry = replace(entry, default=f"{getattr(species, key):.4g}", help=about)
        if figure := fuel.figures.get(key):
            entry = replace(
                entry, default=f"{figure.value:g}", help=figure.source or f"Assumed: {figure.assumed}"
            )
        if key in sections.figures_of(code, in_use()):
            fields.append(entry)
    return _plain(fuel.label, fields, folded=True)

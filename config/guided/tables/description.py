"""What describes a kind of table: its columns, our words for their values, and the keys that it needs."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, ClassVar

import pandas as pd

from config.guided.tables.picks import Options, Part, Picks
from core import pipeline
from core.catalogues import Catalogue
from core.models import Study
from core.problems import InputError
from core.studyfile.bundle import Bundle
from core.studyfile.schema import TABLES, KeyPath, catalogue_of, value_at
from core.tables.source import TableFile
from core.tables.table import Table
from core.workspace import Workspace
from surveys.methods.sample import household_table

Keys = dict[KeyPath, Any]  # new values of keys of the study file. None removes a key.
LEAVE_OUT = "(leave out)"
UNIT = "unit"
NEEDS = Part("What else it needs")


@dataclass(frozen=True)
class Column:
    """One of our columns.

    Attributes:
        may_be_empty: Whether a row can do without a word in this required column.
        number: For a column of numbers, the arguments of `Table.numbers`.
        marks: Words that may stand in place of a number.
        in_unit: Whether its numbers are in the unit that is picked for the table.
        rare: It waits behind "More", and is not in the template.
        read_as: Other headers that the product takes for it.
        hints: Parts of a header that suggest it. Those that are not English are machine-translated.
        often_means: Another of our columns, to propose if a header of this name has that column's words.
        within: The column that decides what its words can mean.
        single: The study takes the rows of only one of its values.
        in_keys: Keys of the study say what its words mean, so the table keeps them.
    """

    name: str
    label: str
    about: str = ""
    required: bool = False
    may_be_empty: bool = False
    number: Mapping[str, Any] | None = None
    marks: Sequence[str] = ()
    in_unit: bool = False
    rare: bool = False
    read_as: Sequence[str] = ()
    hints: str = ""
    often_means: str = ""
    within: str = ""
    single: bool = False
    in_keys: bool = False


@dataclass(frozen=True)
class Words:
    """What the words in a column can mean.

    Attributes:
        known: A word's meaning where there is no doubt of it, or else "".
        guess: What to propose for any other word, or "".
        is_open: Whether a word may also stand for itself, as the name of a region does.
    """

    options: Options
    known: Callable[[str], str]
    guess: Callable[[str], str] = lambda word: ""
    is_open: bool = False


@dataclass(frozen=True)
class Picked:
    """What was picked for the columns: the meaning of each word, and the value of each `single` column."""

    meanings: dict[str, dict[str, str]] = field(default_factory=dict)
    singles: dict[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Summary:
    """What a table adds up to. The first `labels` columns hold words, and the others figures."""

    sentence: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    labels: int = 1
    notes: Sequence[str] = ()


YEAR_RULES = {"minimum": 1800, "maximum": 2100, "whole": True}
YEAR = Column("year", "Year", required=True, number=YEAR_RULES, hints="year jahr")
REGION = Column("region", "Region", "Only if the figures are by region.")


class Kind:
    """A kind of table, for one study.

    Attributes:
        table: Its name in the study file.
        step: Its item in the checklist.
        figure: The column of its figures.
        across: The column whose values a file may have across the top, as it may have the years.
        identity: The columns that tell its rows apart. Empty if figures may be given twice.
        adds_up: Whether the figures of two words with one meaning are added.
        keeps_gaps: Whether an empty cell of a wide table is a figure that is lacking, and not just no row.
        units: The label of each unit that its figures may have, and what one of it is in ours.
        wholes: The columns that rows share if they are judged together, as the shares of one year are.
        judged_together: The columns in which the reader reports such a fault.
        example: Rows to show beside the template.
    """

    table: ClassVar[str]
    step: ClassVar[str]
    title: ClassVar[str]
    about: ClassVar[str]
    columns: ClassVar[Sequence[Column]]
    figure: ClassVar[str]
    across: ClassVar[str] = ""
    identity: ClassVar[Sequence[str]] = ()
    adds_up: ClassVar[bool] = False
    keeps_gaps: ClassVar[bool] = False
    units: ClassVar[Mapping[str, tuple[str, float]]] = {}
    wholes: ClassVar[Sequence[str]] = ()
    judged_together: ClassVar[Sequence[str]] = ()
    example: ClassVar[Sequence[Sequence[str]]]

    def __init__(self, study: Study) -> None:
        self.study = study

    @property
    def section(self) -> str:
        return str(TABLES[self.table][0])

    @property
    def template_columns(self) -> list[str]:
        names = [column.name for column in self.columns if not column.rare]
        return [name for name in names if not (self.units and name == UNIT)]

    @cached_property
    def bundle(self) -> Bundle:
        return self.study.bundle()

    @cached_property
    def catalogue(self) -> Catalogue:
        return catalogue_of(self.bundle.settings)

    @cached_property
    def households(self) -> Table | None:
        """From the study's file or its fieldwork. None while there are none that can be read."""
        try:
            collected = pipeline.fieldwork().collected(self.study, self.bundle)
            return household_table(Workspace(collected.bundle))[0]
        except InputError:
            return None

    def stored(self, *path: str) -> Any:
        return value_at(self.study.settings, path)

    def comes_after(self) -> str:
        """The table that the study must have first, if it lacks it."""
        return ""

    def words(self, column: str, within: str = "") -> Words | None:
        """None for a column whose cells are taken as they are."""
        return None

    def usual_unit(self, table: Table, headers: Sequence[str]) -> tuple[str, str]:
        """The unit of the figures in these columns: the one that is known, and a guess."""
        return next(iter(self.units), ""), ""

    def unit_fault(self, header: str, unit: str, others: Sequence[str]) -> tuple[str, str] | None:
        """A message and a remedy, if a figure's header or words name a unit that it cannot have."""
        return None

    def recognised(self, picks: Picks, file: TableFile, table: Table | None) -> Keys | None:
        """For a download that has a reader of its own, ask what that reader needs. None for other files."""
        return None

    def keys(self, picked: Picked, as_it_came: bool) -> Keys:
        """The keys that express these picks."""
        return {}

    def read(self, workspace: Workspace) -> pd.DataFrame:
        """The figures as a run takes them. Two files that give the same frame mean the same."""
        raise NotImplementedError

    def questions(self, picks: Picks, rows: pd.DataFrame) -> Keys:
        """Ask for what else the table needs. `rows` has our columns, and may have faults still."""
        return {}

    def summary(self, workspace: Workspace, figures: pd.DataFrame) -> Summary:
        """`figures` are those of `read`."""
        raise NotImplementedError

    def page_after(self, figures: pd.DataFrame) -> str:
        """The name of a page that has to follow the saving, if there is one."""
        return ""

"""What a warning is, and what its kind is declared with."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Self

OTHER = "other"  # the code of a text that was given no kind, as in a run stored by version 0.1


class RunWarning(str):
    """Something to read before the figures are used. It is its own text, so it prints and compares as one.

    Attributes:
        code: The kind of warning, which stays the same when the wording changes.
        text: The whole sentence.
        setting: The key of the study that mends it, or None.
        share: How much of the result it touches, from 0 to 1, or None. The text says of what.
    """

    code: str
    setting: str | None
    share: float | None

    def __new__(
        cls, text: str, code: str = OTHER, setting: str | None = None, share: float | None = None
    ) -> Self:
        warning = super().__new__(cls, text)
        warning.code, warning.setting = code, setting
        warning.share = None if share is None or share != share else float(share)
        return warning

    @property
    def text(self) -> str:
        return str(self)

    def details(self) -> dict[str, Any]:
        return {"code": self.code, "text": self.text, "setting": self.setting, "share": self.share}


def coded(text: str) -> RunWarning:
    return text if isinstance(text, RunWarning) else RunWarning(text)


def distinct(found: Iterable[str]) -> list[RunWarning]:
    """Each text once, in its first place and with its largest share.

    A check of the input has no weights yet, so a stage may give the same warning again with its share.
    """
    by_text: dict[str, RunWarning] = {}
    for warning in map(coded, found):
        earlier = by_text.setdefault(warning.text, warning)
        if warning.share is not None and (earlier.share is None or warning.share > earlier.share):
            by_text[warning.text] = warning
    return list(by_text.values())


def reworded(warning: str, text: str) -> RunWarning:
    """The same warning in other words."""
    old = coded(warning)
    return RunWarning(text, old.code, old.setting, old.share)


@dataclass(frozen=True)
class WarningKind:
    """Calling it with a text gives a warning of this kind.

    It is `public` if no text of it can name a household or a row of one, or give a figure of a few. Compilers
    get only the `about` of other kinds. None leaves it to the topic: those of surveys are not public.
    With `private_share`, the text is public but the share is not, since it may be that of a few households.
    """

    code: str
    about: str
    setting: str | None = None
    public: bool | None = None
    private_share: bool = False

    def __call__(self, text: str, *, share: float | None = None, setting: str | None = None) -> RunWarning:
        return RunWarning(text, self.code, setting or self.setting, share)

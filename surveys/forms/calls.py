"""The calls of functions in an expression, each with its arguments as they are written."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

PIECE = re.compile(r"""'[^']*'|"[^"]*"|\$\{[^{}]*}|(?P<name>[^\W\d][\w:.-]*)\s*\(|[][(),]""")


@dataclass
class Call:
    name: str
    start: int
    end: int = 0
    arguments: list[str] = field(default_factory=list)


def calls(expression: str) -> Iterator[Call]:
    """Inner calls come before the one around them. A call that is never closed is passed over."""
    unclosed: list[tuple[Call, int]] = []  # each with the place where its current argument starts
    for piece in PIECE.finditer(expression):
        if piece["name"] or piece[0] in "([":
            unclosed.append((Call(piece["name"] or "", piece.start()), piece.end()))
        elif piece[0] in ",)]" and unclosed:
            call, start = unclosed.pop()
            argument = expression[start : piece.start()].strip()
            if argument or call.arguments:
                call.arguments.append(argument)
            if piece[0] == ",":
                unclosed.append((call, piece.end()))
            elif call.name:
                call.end = piece.end()
                yield call


def literal(argument: str) -> str | None:
    """The text between its quotes, if the argument is nothing else."""
    return argument[1:-1] if re.fullmatch(r"""'[^']*'|"[^"]*\"""", argument) else None

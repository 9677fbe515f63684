"""Read a formula into a tree. Nothing in it is ever run as code.

The text is cut into tokens here, and every column and constant gives way to a placeholder. Python's parser
then only finds the order of the operations, and a fixed list of them turns its tree into ours.
"""

import ast
import math
import re
from dataclasses import dataclass
from functools import lru_cache

from core.problems import suggestion

LONGEST, DEEPEST = 2000, 100  # characters, and operations inside one another
# Each function, with the fewest and the most values that it takes.
FUNCTIONS = {
    **dict.fromkeys(("abs", "sqrt", "log", "exp", "floor", "ceil", "missing"), (1, 1)),
    **dict.fromkeys(("min", "max", "coalesce"), (2, LONGEST)),
    "round": (1, 2),
    "if": (3, 3),
}
TOKEN = re.compile(
    r"""\s*(?:(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)
    |(?P<name>[^\W\d][\w.]*)(?P<called>\s*\()?
    |`(?P<column>[^`]+)`
    |(?P<text>"[^"]*"|'[^']*')
    |(?P<sign>\*\*|[<>=!]=|<>|[-−+*/^<>=(),]))""",
    re.VERBOSE,
)
WORDS = ("and", "or", "not", "in")
SPELLINGS = {"^": "**", "=": "==", "<>": "!=", "−": "-"}
OPERATIONS: dict[type[ast.AST], str] = {
    **{ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Div: "/", ast.Pow: "^", ast.USub: "negative"},
    **{ast.Lt: "<", ast.LtE: "<=", ast.Gt: ">", ast.GtE: ">=", ast.Eq: "=", ast.NotEq: "!="},
    **{ast.And: "and", ast.Or: "or", ast.Not: "not"},
}
HOW_TO_WRITE = (
    "Write it like if(area > 0, wood / area, 0), with decimal points. "
    "Put a column's name in `backticks` if it has spaces or signs."
)


class FormulaError(ValueError):
    def __init__(self, message: str, remedy: str = HOW_TO_WRITE) -> None:
        super().__init__(message)
        self.message, self.remedy = message, remedy


@dataclass(frozen=True)
class Column:
    name: str


@dataclass(frozen=True)
class Operation:
    name: str
    operands: tuple["Node", ...]


Node = Column | Operation | float | str


@lru_cache(maxsize=512)
def parse_formula(formula: str) -> Node:
    if len(formula) > LONGEST:
        raise FormulaError(f"A formula may have {LONGEST:,} characters.", "Derive it in several steps.")
    source, leaves = _with_placeholders(formula.strip())
    try:
        tree = ast.parse(source, mode="eval").body
    except (SyntaxError, RecursionError, MemoryError):
        raise FormulaError("The formula is incomplete, or its brackets are unpaired or too many.") from None
    return _node(tree, leaves, 0)


def columns_in(node: Node) -> list[str]:
    if isinstance(node, Operation):
        return [name for operand in node.operands for name in columns_in(operand)]
    return [node.name] if isinstance(node, Column) else []


def _with_placeholders(formula: str) -> tuple[str, dict[str, Node]]:
    parts: list[str] = []
    leaves: dict[str, Node] = {}
    place = 0
    while place < len(formula):
        token = TOKEN.match(formula, place)
        if token is None:
            raise FormulaError(f"The formula cannot be read from here on: {formula[place:].strip()[:20]}")
        place, word = token.end(), (token["name"] or "").lower()
        if token["sign"]:
            parts.append(SPELLINGS.get(token["sign"], token["sign"]))
        elif word in WORDS:
            parts.append(word + (" (" if token["called"] else ""))
        elif token["called"]:
            if word not in FUNCTIONS:
                raise FormulaError(f"There is no function {token['name']}.", suggestion(word, FUNCTIONS))
            parts.append(f"function_{word}(")
        else:
            parts.append(f"leaf_{len(leaves)}")
            leaves[parts[-1]] = _leaf(token)
    return " ".join(parts), leaves


def _leaf(token: re.Match[str]) -> Node:
    if token["number"]:
        if math.isinf(float(token["number"])):
            raise FormulaError(f"The number {token['number'][:20]} is too large.", "Correct it.")
        return float(token["number"])
    return token["text"][1:-1] if token["text"] else Column(token["name"] or token["column"])


def _node(tree: ast.expr, leaves: dict[str, Node], depth: int) -> Node:
    if depth > DEEPEST:
        message = f"The formula has over {DEEPEST} operations inside one another."
        raise FormulaError(message, "Derive it in several steps.")

    def inner(*trees: ast.expr) -> tuple[Node, ...]:
        return tuple(_node(each, leaves, depth + 1) for each in trees)

    match tree:
        case ast.Name(id=name) if name in leaves:
            return leaves[name]
        case ast.UnaryOp(op=ast.UAdd(), operand=operand):
            return inner(operand)[0]
        case ast.UnaryOp(op=sign, operand=operand):
            (value,) = inner(operand)
            if isinstance(sign, ast.USub) and isinstance(value, float):
                return -value
            return Operation(OPERATIONS[type(sign)], (value,))
        case ast.BinOp(left=left, op=operator, right=right) if type(operator) in OPERATIONS:
            return Operation(OPERATIONS[type(operator)], inner(left, right))
        case ast.BoolOp(op=word, values=values):
            return Operation(OPERATIONS[type(word)], inner(*values))
        case ast.Compare(left=left, ops=[ast.In() | ast.NotIn() as test], comparators=[listed]):
            among = Operation(
                "in", inner(left, *(listed.elts if isinstance(listed, ast.Tuple) else [listed]))
            )
            if len(among.operands) > 1:
                return among if isinstance(test, ast.In) else Operation("not", (among,))
        case ast.Compare(left=left, ops=[test], comparators=[right]):
            return Operation(OPERATIONS[type(test)], inner(left, right))
        case ast.Compare():
            raise FormulaError("A comparison has two sides.", "Write 0 < a < 5 as a > 0 and a < 5.")
        case ast.Call(func=ast.Name(id=name), args=arguments, keywords=[]) if name not in leaves:
            function = name.removeprefix("function_")
            fewest, most = FUNCTIONS[function]
            if not fewest <= len(arguments) <= most:
                wanted = str(fewest) + ("" if most == fewest else " or 2" if most == 2 else " or more")
                raise FormulaError(f"The values of {function} must number {wanted}, not {len(arguments)}.")
            return Operation(function, inner(*arguments))
    raise FormulaError("The formula has a comma or a bracket where none can stand.")

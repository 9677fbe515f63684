import pytest

from core.tables.formula_syntax import FormulaError, parse_formula
from core.tables.formulas import computed
from core.tables.reader import read_table
from core.tables.source import TableFile

HOMES = "a;b;class;Floor area;fuel\n6;2;01;10,5;wood\n3;0;2;20;Gas\n;4;1,0;.a;\n"


def worked_out(formula):
    table = read_table(TableFile("households", "homes.csv", HOMES.encode()))
    cells, undefined = computed(table, parse_formula(formula))
    table.check()
    return cells.text.to_pylist(), undefined.tolist()


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("a + b * 2", ["10", "3", ""]),
        ("-A ^ 2 + 2 ** -1", ["-35.5", "-8.5", ""]),
        ("a * 0", ["0", "0", ""]),
        ("a ^ 0", ["1", "1", ""]),
        ("`Floor area` * 2", ["21", "40", ""]),
        ("floor_area = 10.5", ["1", "0", ""]),
        ("coalesce(a, 0) + b", ["8", "3", "4"]),
        ("max(a, b, 4)", ["6", "4", ""]),
        ("round(floor_area) + round(1.005, 2)", ["12.01", "21.01", ""]),
        ("missing(a) + missing(fuel) + missing(floor_area)", ["0", "0", "3"]),
        ("class = 1", ["1", "0", "1"]),
        ("class not in (01, 5)", ["0", "1", "0"]),
        ("fuel == 'gas'", ["0", "1", ""]),
        ("fuel <> 'gas'", ["1", "0", ""]),
        ("a > 4 or b > 3", ["1", "0", "1"]),
        ("a > 4 AND b > 3", ["0", "0", ""]),
        ("a > 4 and b < 3", ["1", "0", "0"]),
        ("not (a > 4)", ["0", "1", ""]),
        ("if(b > 0, a / b, 0)", ["3", "0", ""]),
        ("if(a > 4, 'large', 'small')", ["large", "small", ""]),
        ("if(a > 4, '', b)", ["", "0", ""]),
        ("if(b = 0, fuel, 'none')", ["none", "Gas", "none"]),
        ("fuel", ["wood", "Gas", ""]),
        ("7", ["7", "7", "7"]),
    ],
)
def test_a_formula_gives_what_was_worked_out_by_hand(formula, expected):
    assert worked_out(formula) == (expected, [False] * 3)


@pytest.mark.parametrize(
    "formula", ["a / b", "log(b) * a", "sqrt(a - 4)", "min(a / b, 1)", "9 ^ 9 ^ (6 - a)"]
)
def test_an_operation_without_a_result_is_empty_and_told_from_a_missing_answer(formula):
    texts, undefined = worked_out(formula)

    assert texts[1:] == ["", ""]
    assert undefined == [False, True, False]


@pytest.mark.parametrize(
    "formula",
    [
        *("", "a +", "(a", "a b", "a * 1,5", "a[0]", "a % 2", "0 < a < 5", "a in ()", "1e999", "(a)(b)"),
        *("open('x')", "lambda: 1", "a.real()", "abs(*a)", "abs(**a)", "abs(a, b)", "if(a, b)", "a + 'wood'"),
        *("(" * 300 + "a" + ")" * 300, "-" * 1500 + "a", "+".join("a" * 200), "a" * 2001),
    ],
    ids=lambda formula: formula[:12],
)
def test_anything_else_is_refused(formula):
    with pytest.raises(FormulaError):
        worked_out(formula)

"""Checking one interview of each ready form, beside the cost of only reading its XML.

Measured on two cores of an AMD EPYC, a check took 4 to 6 ms, 19 to 27 times as long as the reading.
"""

import timeit
from datetime import UTC, datetime

from lxml import etree

from core.studyfile.validation import parse
from surveys.forms.answers import flatten, to_tree
from surveys.forms.breaches import breaches
from surveys.forms.compiling import compile_form
from surveys.forms.filling import Filling
from surveys.forms.mapping import read_mapping
from surveys.forms.plausibility import row_flags
from surveys.forms.ready import READY, ready_form
from surveys.forms.rules import Rules
from surveys.forms.safe_xml import parse_xml
from tests.surveys.ready.homes import appliance, fuel, home


def milliseconds(work, number=20):
    return 1000 * min(timeit.repeat(work, number=number, repeat=5)) / number


def measure(style):
    sheets, settings = ready_form(style)[0], parse({"study": {"name": "A"}})
    xform, sources = compile_form(sheets).xml, read_mapping(sheets)
    rules = Rules(xform, {})
    stoves = [appliance(kind, [fuel(amount=4)]) for kind in ("iron_stove", "sauna_stove")]
    answers = {path: str(value) for path, value in home(*stoves, style=style).items()}
    xml = etree.tostring(to_tree(answers, rules.schema))

    def read():
        return flatten(parse_xml(xml), rules.schema)

    def check():
        filling = Filling(rules, read(), datetime.now(UTC))
        return breaches(filling, ()) + row_flags(sources, rules.schema, filling.answers(), {}, settings)

    floor, whole, once = milliseconds(read), milliseconds(check), milliseconds(lambda: Rules(xform, {}), 1)
    print(f"{style:<8} read {floor:.2f}, check {whole:.1f} ms, {whole / floor:.0f} x; compile {once:.0f} ms")


def main(folder):
    for style in READY:
        measure(style)

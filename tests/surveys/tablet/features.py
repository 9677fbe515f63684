"""A small form for each feature of XLSForm, with the answers that the tablet page must give it.

The answers follow from tests/browser/walk.js, which takes the first choice and types 2 into a number.
"""

import json

from tests import fieldwork

HEADER = ("type", "name", "label", "required", "appearance", "calculation", "default", "choice_filter")
MORE = (
    "relevant",
    "parameters",
    "trigger",
    "repeat_count",
    "save_to",
    "body::intent",
    "guidance_hint",
    "image",
)
CHOICES = """
list_name | name | label
yn | yes | Yes
yn | no | No
found | code | title
also | code | title
also | 99 | None of them
"""
POINT = {"type": "Point", "coordinates": [26.7, 58.4]}
FEATURE = {"type": "Feature", "id": "p1", "geometry": POINT, "properties": {"title": "Well"}}
FILES = {
    "towns.csv": b"name ,label\nt1,Town one\nt2,Town two\n",
    "tabs.csv": b"\xef\xbb\xbf\r\nname\tlabel\t\r\n t1 \tOne, or two\t\r\n\t\t\r\n",
    "places.csv": b"code,title,county\na1,Aville,a\nb1,Bville,B\nb1,Bville,bb\no1,Oville,O'Neil\n",
    "towns.xml": b"<?xml version='1.0'?><root><item><name>x1</name><label>One</label></item></root>",
    "wells.geojson": json.dumps({"type": "FeatureCollection", "features": [FEATURE]}).encode(),
}


def row(kind, name="q", **cells):
    unseen = kind in ("calculate", "hidden", "audit") or kind.startswith(
        ("end", "start", "background", "csv")
    )
    return {"type": kind, "name": name, "label": "" if unseen else name.upper(), **cells}


def asked(kind, **cells):
    return row(kind, required="yes", **cells)


def form(*rows):
    columns = [name for name in (*HEADER, *MORE) if any(name in each for each in rows)]
    lines = [[each.get(name, "") for name in columns] for each in rows]
    return fieldwork.sheets(choices=CHOICES) | {"survey": [columns, *lines]}


def calculated(expression):
    return [row("integer", "n"), row("calculate", calculation=expression)]


def searched(arguments, county="b"):
    select = asked("select_one found", appearance=f"search('places', {arguments})")
    return [row("text", "c", default=county), select]


END_GROUP, END_REPEAT = row("end_group", ""), row("end_repeat", "")
# By feature: the rows, and what the question q then holds.
FILLED = {
    "a space in a header": ([asked("select_one_from_file towns.csv")], "t1"),
    "tabs and empty rows": ([asked("select_multiple_from_file tabs.csv")], "t1"),
    "own columns": ([asked("select_one_from_file places.csv", parameters="value=code label=title")], "a1"),
    "a list in XML": ([asked("select_one_from_file towns.xml")], "x1"),
    "a list on a map": ([asked("select_one_from_file wells.geojson", appearance="map")], "p1"),
    "search": ([asked("select_one found", appearance="minimal search('places')")], "a1"),
    "search matches": (searched("'matches', 'county', ${c}"), "b1"),
    "search with a value twice": (searched("'startswith', 'county', ${c}"), "b1"),
    "search in two columns": (searched("'contains', 'title,county', 'NEIL'"), "o1"),
    "search with a filter": (searched("'endswith', 'title', 'ville', 'county', ${c}", "bb"), "b1"),
    "search with a fixed choice": (
        [asked("select_one also", appearance="search('places', 'matches', 'county', 'z')")],
        "99",
    ),
    "search in a repeat": (
        [row("begin_repeat", "r"), *searched("'matches', 'county', ${c}"), END_REPEAT],
        "b1",
    ),
    "pulldata": (calculated("pulldata('towns', 'label', 'name', concat('t', ${n}))"), "Town two"),
    "pulldata of an apostrophe": (
        [
            row("begin_repeat", "r"),
            row("text", "c", default="O'Neil"),
            row("calculate", calculation="pulldata('places', 'code', 'county', ${c})"),
            END_REPEAT,
        ],
        "o1",
    ),
    "a missing list behind a skip": (
        [row("integer"), asked("select_one_from_file lost.csv", name="t", relevant="${q} > 0")],
        "2",
    ),
    "csv-external": (
        [row("csv-external", "towns"), *calculated("count(instance('towns')/root/item)")],
        "2",
    ),
    "choices from a repeat": (
        [row("begin_repeat", "r"), row("text", "who", default="Ann"), END_REPEAT, asked("select_one ${who}")],
        "Ann",
    ),
    "or_other": ([asked("select_one yn or_other")], "yes"),
    "a table of choices": (
        [row("begin_group", "g", appearance="table-list"), asked("select_one yn"), END_GROUP],
        "yes",
    ),
    "shuffled choices": (
        [asked("select_one yn", parameters="randomize=true seed=3", choice_filter="name = 'no'")],
        "no",
    ),
    "a trigger": ([row("integer", "n"), row("calculate", calculation="${n} * 3", trigger="${n}")], "6"),
    "a calculated default": ([row("text", default="concat('a', 'b')")], "ab"),
    "no earlier interview": ([row("text", default="coalesce(${last-saved#q}, 'none')")], "none"),
    "a counted repeat": (
        [
            row("begin_repeat", "r", repeat_count="2"),
            row("integer", "n"),
            END_REPEAT,
            row("calculate", calculation="sum(${n})"),
        ],
        "4",
    ),
    "a choice's label": (
        [row("select_one yn", "s"), row("calculate", calculation="jr:choice-name(${s}, '${s}')")],
        "Yes",
    ),
    "a scale of decimals": ([asked("range", parameters="start=0.5 end=2.5 step=0.5")], "0.5"),
    "another app": ([asked("integer", appearance="ex:org.example.scales")], "2"),
    "a group for another app": (
        [
            row("begin_group", "g", appearance="field-list", **{"body::intent": "org.example.scales"}),
            asked("integer"),
            END_GROUP,
        ],
        "2",
    ),
    "metadata": (
        [
            *(
                row(kind, f"m_{kind}") | {"label": ""}
                for kind in ("start", "end", "today", "deviceid", "username", "phonenumber", "email")
            ),
            asked("integer"),
        ],
        "2",
    ),
    "an audit log": ([row("audit", "audit"), asked("integer")], "2"),
    "a first position": ([row("start-geopoint", "p"), asked("integer")], "2"),
    "a position after an answer": ([asked("integer"), row("background-geopoint", "p", trigger="${q}")], "2"),
    "a recording in the background": ([row("background-audio", "a"), asked("integer")], "2"),
    "a picture by an answer": ([row("integer", "n"), asked("integer", image="${n}.png")], "2"),
    "a picture to draw on": (
        [row("image", "i", appearance="annotate"), asked("integer", guidance_hint="Ask")],
        "2",
    ),
    "enclosed-area": (
        [
            row("hidden", "s", default="0 0;0 1;1 1;0 0"),
            row("calculate", calculation="if(enclosed-area(${s}) > 0, 'some', 'none')"),
        ],
        "some",
    ),
}

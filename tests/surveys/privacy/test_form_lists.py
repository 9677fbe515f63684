"""Erasure in the lists of a form, for household 5, whose name is Mari Example."""

import json

from surveys.privacy import ledger
from surveys.privacy.form_lists import ListErasure, Use
from surveys.privacy.scope import Scope
from surveys.privacy.traces import Traces


def erasure(everyone=False):
    traces = Traces()
    traces.add(["Mari Example", "Oak", "Long Road 1, Northtown"])
    scope = Scope("key", everyone, frozenset([ledger.hashed("key", "5")]), frozenset())
    return ListErasure(scope, traces, (), {"5", "6"})


def test_traces_are_whole_words_in_any_case_and_short_ones_are_not_sought():
    text = "Oak logs for MARI  example of Long Road 1, not Long Road 12."

    assert erasure().traces.removed_from(text) == "Oak logs for [erased] of [erased], not Long Road 12."


def test_a_list_of_villages_stays_although_its_numbers_are_those_of_households():
    villages = b"name,label,lat,lon\n5,Oak,59.437012,24.753512\n6,Ash,58.377612,26.729012\n"

    assert [erasure(all_).in_file("v.csv", villages, Use("name")) for all_ in (False, True)] == [villages] * 2


def test_a_namesake_under_another_id_stays():
    homes = b"hhid;name;rooms\n5;Mari Example;3\n6;Mari Example;5\n"

    assert erasure().in_file("h.csv", homes, Use()) == b"hhid,name,rooms\n5,,3\n6,Mari Example,5\n"


def test_xml_and_geojson_lists_are_reached():
    xml = b"<root><item><name>5</name><label>One</label></item>"
    xml += b"<item><name>6</name><label>Two</label></item></root>"
    place = {
        "id": "5",
        "geometry": {"type": "Point", "coordinates": [24.75, 59.43]},
        "properties": {"title": "One"},
    }
    places = json.dumps({"features": [place]}).encode()

    assert erasure().in_file("h.xml", xml, Use("name", True, True)) == xml.replace(b"One", b"Erased")
    cleaned = erasure().in_file("h.geojson", places, Use("id", True, True)).decode()
    assert "One" not in cleaned and "59.43" not in cleaned and '"id": "5"' in cleaned

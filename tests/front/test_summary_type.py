"""Summaries are what their typed definition says, key by key."""

import json
from dataclasses import replace
from types import UnionType
from typing import Any, Literal, Union, get_args, get_origin, get_type_hints, is_typeddict

import pytest

import rubberlife as rl
from rubberlife.case import Case
from rubberlife.results.summary import Summary
from tests.front.kit import pulled, small_mount


def fits(value, kind):
    origin, members = get_origin(kind), get_args(kind)
    if is_typeddict(kind):
        keys = get_type_hints(kind)
        complete = isinstance(value, dict) and kind.__required_keys__ <= value.keys() <= keys.keys()
        return complete and all(fits(each, keys[key]) for key, each in value.items())
    if origin in (Union, UnionType):
        return any(fits(value, each) for each in members)
    if origin is Literal:
        return value in members
    if origin is list:
        return isinstance(value, list) and all(fits(each, members[0]) for each in value)
    if origin is dict:
        return all(fits(key, members[0]) and fits(each, members[1]) for key, each in value.items())
    return kind is Any or type(value) is kind or (kind is float and type(value) is int)


RESULTS = {
    "specimen": lambda: Case.of("specimen").study({}).run(),
    "mount": lambda: Case.of("mount").study({"refine": 0.5}).run().with_findings({"Note": "one"}),
    "checked": lambda: small_mount().run(check_mesh=True),
    "part": lambda: replace(pulled(rl.Wave(1.0, 0.5)), cooling=None).run(),
}


@pytest.mark.parametrize("kind", RESULTS)
def test_a_summary_has_the_keys_and_types_of_its_definition(kind):
    summary = json.loads(json.dumps(RESULTS[kind]().summary))
    assert fits(summary, Summary)
    summary["hot_spots"][0]["unheard_of"] = 1.0
    assert not fits(summary, Summary)

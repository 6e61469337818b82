"""A repeated group that is possessive must be atomic too: `(?>ab)*+`, never `(?:ab)*+`.

Before Python 3.11.5 (Debian 12 has 3.11.2), the second form can keep a part of its last, failed
round: `(?:ab*+c)*+` matches `abca` in `abcab`. Later versions hide that, so patterns are inspected.
"""

import pkgutil
import re
from importlib import import_module
from re import _parser

import fewsteps.formats

SAFE_TO_REPEAT = {"ANY", "ATOMIC_GROUP", "IN", "LITERAL", "NOT_LITERAL"}


def is_safe(node):
    if not isinstance(node, tuple | list | _parser.SubPattern):
        return True
    if len(node) and node[0] is _parser.POSSESSIVE_REPEAT:
        _, _, body = node[1]
        if len(body) > 1 or str(body[0][0]) not in SAFE_TO_REPEAT:
            return False
    return all(map(is_safe, node))


def patterns():
    for module in pkgutil.walk_packages(fewsteps.formats.__path__, "fewsteps.formats."):
        for value in vars(import_module(module.name)).values():
            values = value.values() if isinstance(value, dict) else [value]
            yield from (each for each in values if isinstance(each, re.Pattern))


def test_possessive_groups_are_atomic():
    assert not is_safe(_parser.parse("x|((?:ab)*+)"))
    found = {each.pattern: is_safe(_parser.parse(each.pattern, each.flags)) for each in patterns()}
    assert found
    assert [pattern for pattern, safe in found.items() if not safe] == []

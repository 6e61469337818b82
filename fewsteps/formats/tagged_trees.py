"""The tags that TNT writes into the trees that it exports as NEXUS or Newick.

A tag follows a tip's name after a blank, or a closing parenthesis, or stands in the place of a
length. It is unquoted, and may be `80`, `80/75`, `/`, `?`, `>10`, `[5]` for a negative GC value, a
list of characters or any text. A name in TNT has no blanks.
"""

import re

from fewsteps.errors import limits

_ARE_VALUES = re.compile(r"[-+0-9./?*%<>=\[\]\s]*+")
_YEAR = re.compile(r"\b(?:19|20)[0-9]{2}\b")
_NUMBER = re.compile(r"[-+]?[0-9]*+\.?[0-9]*+(?:[eE][-+]?[0-9]++)?")
_OF_OTHER_PROGRAMS = re.compile(r"""\[&|[(),]\s*+['"]""")
_ONLY_OF_TNT = re.compile(
    r"[ :]/[0-9./?]*+\s*+[,)]| [0-9.?]++/++\s*+[,)]|\]/|/\[|[ /]\?[/,)]"
    r"|:\s*+(?:[?<>]|[0-9.]++\?|\[[0-9.]++\]\s*+[,)])"
)
_TIP_VALUES = re.compile(r" [0-9.]++/[0-9./]++\s*+[,)]")
_INNER_VALUES = re.compile(r"\)[0-9.]*+/")
_TEXT = r"[^(),;]*+"
_LIST = r"(?>(?<=[0-9]),\s*+[0-9]++(?=\s*+(?:[,)/;]|\Z))[^(),;]*+)*+"
_NODE = re.compile(rf"(?:(\))|(?<=[(,])\s*+([^\s(),:;]++))({_TEXT})")
_NODE_WITH_LIST = re.compile(rf"(?:(\))|(?<=[(,])\s*+([^\s(),:;]++))({_TEXT}{_LIST})")
_NAMED_TIP = re.compile(r"[(,]\s*+[^\s(),:;0-9]")
_NUMBERED_TIP = re.compile(r"\(\s*+[0-9]++[\s,:]")


def has_tags(text: str) -> bool:
    """Whether a text that doesn't say where it is from has what only TNT writes."""
    if not any(sign in text for sign in ("/", "?", "<", ">", ":[")):
        return False
    limits.spend(40 * len(text), advice="send fewer trees")
    return bool(
        _ONLY_OF_TNT.search(text) or (_TIP_VALUES.search(text) and _INNER_VALUES.search(text))
    )


def as_newick(text: str, *, is_from_tnt: bool) -> str:
    """One tree with its inner nodes' tags as quoted labels, and without its tips' tags.

    The tags are lengths if they are numbers after colons, and the tips have them too. A tree that
    TNT cannot have written is left as it is. Unless it `is_from_tnt`, text is no tag of a tip.
    """
    head, opening, body = text.partition("(")
    body = opening + body
    if _OF_OTHER_PROGRAMS.search(body) or not (is_from_tnt or has_tags(body)):
        return text
    limits.spend(4000 * body.count(","), 30 * len(body), "send fewer trees")
    # A number among named tips goes on with a list of characters, such as synapomorphies.
    has_lists = is_from_tnt and _NAMED_TIP.search(body) and not _NUMBERED_TIP.search(body)
    pattern = _NODE_WITH_LIST if has_lists else _NODE
    nodes = [(name, *rest.partition(":")[::2]) for _, name, rest in pattern.findall(body)]
    tips = [(name, tag, length) for name, tag, length in nodes if name]
    if len({name for name, _, _ in tips}) < len(tips) or any("[" in name for name, _, _ in tips):
        return text
    if not (is_from_tnt or _may_be_tags([tag for _, tag, _ in tips])):
        return text
    are_numbers = all(_NUMBER.fullmatch(_unwrapped(length)) for _, _, length in nodes)
    are_lengths = are_numbers and any(length.strip() for _, _, length in tips)

    def rewritten(node: re.Match[str]) -> str:
        tag, _, length = map(_unwrapped, node[3].partition(":"))
        tags = [own for own in (tag, "" if are_lengths else length) if own.strip("/ ")]
        label = "/".join(tags).replace("'", "''")
        start = node[2] or (f")'{label}'" if label else ")")
        return start + (f":{length}" if are_lengths and length else "") + "\n" * node[0].count("\n")

    return head + pattern.sub(rewritten, body)


def _may_be_tags(after_names: list[str]) -> bool:
    """TNT puts at least a blank after every tip, while a date or a query follows only some."""
    if not all(_ARE_VALUES.fullmatch(text) and not _YEAR.search(text) for text in after_names):
        return False
    return all(after_names) or not any(map(str.strip, after_names))


def _unwrapped(text: str) -> str:
    return text.replace("\n", "").strip()

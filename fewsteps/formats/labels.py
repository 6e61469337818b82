"""The names that a file gives to its characters and their states."""

from dataclasses import dataclass, field, replace

from fewsteps.data.alignment import Alignment


@dataclass
class Labels:
    """By site, counted from 0. A site's state names follow the order of the symbols.

    A continuous site has no states to name.
    """

    characters: dict[int, str] = field(default_factory=dict)
    states: dict[int, list[str]] = field(default_factory=dict)

    def apply_to(self, alignment: Alignment, symbols: str) -> Alignment:
        sites = range(alignment.site_count)
        if beyond := [site + 1 for site in (*self.characters, *self.states) if site not in sites]:
            alignment = alignment.warning(
                f"There is no character {min(beyond)}, so its labels were left out."
            )
        if any(name != str(site + 1) and name for site, name in self.characters.items()):
            names = tuple(self.characters.get(site, "") for site in sites)
            alignment = replace(alignment, character_labels=names)
        is_measured = alignment.has_datatype("continuous") if self.states else ()
        named = {n: names for n, names in self.states.items() if n in sites and not is_measured[n]}
        if any(map(any, named.values())):
            pairs = (zip(symbols, named.get(site, ()), strict=False) for site in sites)
            states = tuple(tuple(pair for pair in site if pair[1]) for site in pairs)
            alignment = replace(alignment, state_labels=states)
        return alignment

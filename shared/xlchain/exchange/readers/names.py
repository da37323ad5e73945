"""The proteins of another engine's result: their short names, and which of them are decoys."""

import logging
from collections import defaultdict
from collections.abc import Collection
from typing import NamedTuple

from xlchain.formats.proteins.decoy_names import decoys_among, marked, target_of
from xlchain.formats.tables.csm_table import warn_of_dates
from xlchain.formats.tables.tsv import DECOY_PREFIX

_log = logging.getLogger(__name__)


class Named(NamedTuple):
    protein: str
    decoy: bool


def our_names(table_name: str, stated: Collection[Named]) -> dict[Named, Named]:
    """As a CSM table has them: the header's first word, and a decoy as `DECOY_` and its target."""
    short = _short_names(table_name, {each.protein for each in stated})
    flagged = {short[each.protein] for each in stated if each.decoy}
    unflagged = {short[each.protein] for each in stated if not each.decoy}
    by_name = decoys_among(flagged | unflagged) & unflagged
    if flagged:  # then the file knows better than a name
        marks = {m.mark for name in flagged if (m := marked(name))}
        by_name = {n for n in by_name if (m := marked(n)) and m.is_telling and m.mark in marks}
    targets = unflagged - by_name
    doubtful = sorted(n for n in targets if (m := marked(n)) and "_" in m.mark and not flagged)
    if doubtful and not by_name:
        _log.warning(
            "%s: %d proteins, such as %s, are named somewhat like decoys but count as targets; "
            "if they are decoys, let their names start with DECOY_",
            *(table_name, len(doubtful), doubtful[0]),
        )
    warn_of_dates(table_name, targets)
    found = {}
    for each in stated:
        name = short[each.protein]
        decoy = each.decoy or name in by_name
        if decoy:
            name = DECOY_PREFIX + (name if name in targets else target_of(name))
        found[each] = Named(name, decoy)
    return found


def _short_names(table_name: str, headers: Collection[str]) -> dict[str, str]:
    """The first word, unless two proteins would then be one, as `Histone H3` and `Histone H4`."""
    first = {header: (header.split() or [header])[0] for header in headers}
    sharers = defaultdict(set)
    for header, word in first.items():
        if header != word:
            sharers[word].add(header)
    shared = {target_of(word) for word, each in sharers.items() if len(each) > 1}
    if shared:
        _log.warning(
            "%s: several proteins' names start with the word %s, so these keep their whole names",
            *(table_name, min(shared)),
        )
    return {
        header: "_".join(header.split()) if target_of(word) in shared else word
        for header, word in first.items()
    }

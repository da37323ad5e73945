"""The FASTA that goes with the restraints: an entry for each chain, in their order."""

import contextlib
import logging
import re
from collections.abc import Collection, Iterator

from xlchain.exchange.restraints.chains import Chain
from xlchain.exchange.restraints.placing import Placed
from xlchain.exchange.sheets import write_lines
from xlchain.formats.overwriting import refuse_overwriting
from xlchain.formats.protein_names import OWN_SEQUENCES, short_name
from xlchain.formats.streams import open_output

_NOT_IN_WORDS = re.compile(r"[^A-Za-z0-9_.-]|^-")
_NOT_IN_SEQUENCES = re.compile(r"[^A-Z]")
_log = logging.getLogger(__name__)


@contextlib.contextmanager
def with_sequences(
    placed: Placed, needed: bool = False, prefix: str = "", without_met: Collection[str] = ()
) -> Iterator[None]:
    """Writes `--sequences`, which appears only if the restraints were written too."""
    if not (path := placed.settings.sequences):
        if needed and placed.chains:
            _log.info("--sequences FILE writes the FASTA that goes with these chains")
        yield
        return
    refuse_overwriting(path, placed.settings.fasta)
    with open_output(path) as stream:
        for chain in placed.chains:
            name = f"{chain.name}_{plain_word(chain.protein)}{OWN_SEQUENCES}"
            sequence = plain_sequence(chain)[chain.protein in without_met :]
            write_lines(stream, [f">{prefix}{name}", sequence])
        yield


def plain_word(name: str) -> str:
    """A user's name, with nothing that means anything in YAML, CSV, CNS or a FASTA header."""
    return _NOT_IN_WORDS.sub("_", short_name(name))


def plain_sequence(chain: Chain) -> str:
    return _NOT_IN_SEQUENCES.sub("X", chain.sequence)

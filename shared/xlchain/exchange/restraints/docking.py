"""Restraints between Cα atoms for HADDOCK and DisVis, in the chains and numbers of PDB files."""

from collections.abc import Iterator
from typing import BinaryIO

from xlchain.exchange.restraints.placing import LeftOutError, Placed, Program, Restraint, Site
from xlchain.exchange.restraints.sequences import plain_word
from xlchain.exchange.selection import Selection
from xlchain.exchange.sheets import write_lines

_HADDOCK_MOLECULES = 20


def write_haddock(stream: BinaryIO, selection: Selection) -> None:
    program = Program(
        "HADDOCK",
        takes_alternatives=True,
        takes_ambiguous=True,
        docks=True,
        most_chains=_HADDOCK_MOLECULES,
    )
    placed = Placed(selection, program)

    def lines() -> Iterator[str]:
        yield "! Cross-links, as unambiguous restraints"
        yield from (f"! segid {each.name} is {plain_word(each.protein)}" for each in placed.chains)
        for pair, *ends in placed.restraints:
            # The range runs from the first number less the second to the first plus the third.
            yield "assign {} {} {reach:g} {reach:g} 0".format(*map(_any, ends), reach=pair.reach)

    write_lines(stream, lines())


def _any(sites: tuple[Site, ...]) -> str:
    """A line for each alternative, since CNS cuts long lines."""
    atoms = [f"(segid {site.chain.name} and resid {site.number} and name CA)" for site in sites]
    return atoms[0] if len(atoms) == 1 else "(\n    " + " or\n    ".join(atoms) + "\n)"


def write_disvis(stream: BinaryIO, selection: Selection) -> None:
    placed = Placed(selection, Program("DisVis", docks=True, usual_proteins=2, adapt=_fixed_first))

    def lines() -> Iterator[str]:
        yield "# The fixed body's atom, the scanning body's, and the least and greatest distance"
        for chain in placed.chains:
            body = "scanning" if chain.name == placed.chains[-1].name else "fixed"
            yield f"# chain {chain.name} is {plain_word(chain.protein)}, {body}"
        for each in placed.restraints:
            atoms = " ".join(f"{site.chain.name} {site.number} CA" for site in each.ends)
            yield f"{atoms} 0 {each.pair.reach:g}"

    write_lines(stream, lines())


def _fixed_first(restraint: Restraint, placed: Placed) -> Restraint:
    """The last chain moves against all the others."""
    first, second = (site.chain.name == placed.chains[-1].name for site in restraint.ends)
    if first == second:
        raise LeftOutError("within one body (see --self-links)")
    return Restraint(restraint.pair, restraint.seconds, restraint.firsts) if first else restraint

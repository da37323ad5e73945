"""Reading a structure so that each molecule is a chain with a name of its own.

The formats allow one molecule for each chain name, but modelling programs tell theirs apart by
segment, by `TER` or by nothing, and people join files with `cat`. So a file is first cut into
stretches at every such mark. A stretch continues its chain, as after a `TER` at a gap, unless it
repeats the chain's residue numbers or its sequence: then it is a further molecule.
"""

import itertools
import logging
import math
import re
import string
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import gemmi

from xlchain.formats.streams import Source, text_blocks

Origins = dict[str, dict[str, Any]]
"""For each chain that the file does not have under that name, where it is found in the file."""

_ATOM = (b"ATOM", b"HETATM")
_END = re.compile(rb"(?m)^END[ \t]*$")
_NAME, _ALTERNATIVE, _RESIDUE = slice(12, 16), slice(16, 17), slice(17, 20)
_CHAIN, _NUMBER, _SEGMENT = slice(20, 22), slice(22, 27), slice(72, 76)
_FOURTH_LETTER, _NEVER_LONGER = slice(20, 21), (b"ALA", b"GLY", b"LEU", b"VAL")
_POSITION = (slice(30, 38), slice(38, 46), slice(46, 54))
_REPEATED_RESIDUES = 20
"""A stretch whose first residues, so many, already stand in its chain is a second copy."""
_SAME_PLACE_ANGSTROMS = 5.0
"""Two molecules cannot lie closer than this on average, but two frames of one often do."""
_NEIGHBOURS_ANGSTROMS = 4.3
"""The Cα atoms on either side of a peptide bond are 3.8 Å apart."""
_STAND_INS = [a + b for a in "~!$%&*+=?@^" for b in string.ascii_letters + string.digits]
"""Chain names that fit the PDB format's two columns, and that no file has."""
_log = logging.getLogger(__name__)


@dataclass
class _Stretch:
    chain: str
    segment: str
    lines: list[int] = field(default_factory=list)
    residues: dict[bytes, bytes] = field(default_factory=dict)
    """The names of those that have a Cα atom, by their numbers."""

    def continues(self, molecule: "_Stretch") -> bool:
        start = list(self.residues.values())[:_REPEATED_RESIDUES]
        sequence = b" ".join(molecule.residues.values())
        is_copy = len(start) == _REPEATED_RESIDUES and b" ".join(start) in sequence
        return not is_copy and molecule.residues.keys().isdisjoint(self.residues)


def read_structure(source: Source) -> tuple[gemmi.Structure, Origins]:
    # Both formats are ASCII, and a letter of several bytes would shift PDB's columns.
    text = b"".join(block.decode().encode("ascii", "replace") for block in text_blocks(source))
    is_cif = re.search(rb"(?im)^\s*data_", text) is not None
    if not is_cif and not re.search(rb"(?m)^(ATOM|HETATM)", text):
        raise source.error("is neither PDB nor mmCIF; give a structure in one of these formats")
    try:
        structure, origins = (_read_cif if is_cif else _read_pdb)(text, source)
    except (RuntimeError, ValueError, IndexError) as error:
        raise source.error(f"is a damaged structure ({str(error)[:120]}); copy it again") from None
    if not len(structure):
        raise source.error("holds no atoms; give a PDB or mmCIF file with coordinates")
    if renamed := {name: each for name, each in origins.items() if name != each["chain"]}:
        _log.warning(
            "%s: several molecules have the same chain name, so %s",
            source.name,
            ", ".join(
                f"chain {name} is the one in segment {each['segment']}"
                if "segment" in each
                else f"chain {name} is a further {each['chain'] or 'unnamed one'}"
                for name, each in itertools.islice(renamed.items(), 4)
            )
            + " and so on" * (len(renamed) > 4),
        )
    if bare := [chain.name for chain in structure[0] if _lacks_alpha_carbons(chain)]:
        _log.warning(
            "%s: chain %s is left out, since its amino acids have no atoms named CA",
            *(source.name, ", ".join(bare[:4]) + " and others" * (len(bare) > 4)),
        )
    structure.add_entity_types()
    for chain in (chain for model in structure for chain in model):
        _keep_protein(chain)
    structure.setup_entities()
    return structure, origins


def _lacks_alpha_carbons(chain: gemmi.Chain) -> bool:
    """As in a coarse-grained model."""
    if any(each.find_atom("CA", "*") for each in chain if each.name != "CA"):
        return False
    return sum(_is_amino_acid(each.name) for each in chain) > 1


def _keep_protein(chain: gemmi.Chain) -> None:
    """gemmi takes for a ligand all that follows a `TER`, a cap or a `HETATM` amino acid."""
    carbons = [(each, each.find_atom("CA", "*")) for each in chain if each.name != "CA"]
    carbons = [(residue, atom) for residue, atom in carbons if atom]
    for place, (residue, atom) in enumerate(carbons):
        if residue.entity_type != gemmi.EntityType.Polymer:
            around = carbons[max(place - 1, 0) : place + 2]
            near = sum(atom.pos.dist(other.pos) < _NEIGHBOURS_ANGSTROMS for _, other in around)
            if residue.het_flag == "A" or near > 1:
                residue.entity_type = gemmi.EntityType.Polymer


def _free_name(wish: str, taken: set[str]) -> str:
    numbered = (f"{wish}_{number}" for number in itertools.count(2))
    name = next(each for each in itertools.chain([wish], numbered) if each not in taken)
    taken.add(name)
    return name


def _read_cif(text: bytes, source: Source) -> tuple[gemmi.Structure, Origins]:
    """Here every molecule has a `label_asym_id`, which PyMOL shows as its segment."""
    blocks = [each for each in gemmi.cif.read_string(text) if each.find_values("_atom_site.id")]
    if len(blocks) > 1:
        raise source.error("holds several structures (data_ blocks); merge them, or keep one")
    if not blocks:
        return gemmi.Structure(), {}
    table = blocks[0].find("_atom_site.", ["label_asym_id", "auth_asym_id", "label_seq_id"])
    labels, chains, numbers = (list(table.column(n)) for n in range(3)) if table else ([], [], [])
    in_polymers = (
        (label, chain)
        for label, chain, number in zip(labels, chains, numbers, strict=True)
        if number.isdecimal()
    )
    taken, seen, renamed, origins = set(chains), set(), {}, {}
    for label, chain in dict.fromkeys(in_polymers):
        if chain in seen:
            name = _free_name(gemmi.cif.as_string(chain), taken | {gemmi.cif.as_string(chain)})
            taken.add(name)
            renamed[label, chain] = gemmi.cif.quote(name)
            origins[name] = {"chain": gemmi.cif.as_string(chain), "segment": label}
        seen.add(chain)
    for row, key in enumerate(zip(labels, chains, strict=True)) if renamed else ():
        table[row][1] = renamed.get(key, key[1])
    structure = gemmi.make_structure_from_block(blocks[0])
    structure.merge_chain_parts()
    return structure, _with_namesakes(origins, labels, chains)


def _with_namesakes(origins: Origins, labels: list[str], chains: list[str]) -> Origins:
    """The molecule that keeps a shared name cannot be found by that name alone either."""
    first = dict(zip(reversed(chains), reversed(labels), strict=True))
    shared = {each["chain"] for each in origins.values()}
    return {c: {"chain": c, "segment": first[c]} for c in sorted(shared & first.keys())} | origins


def _read_pdb(text: bytes, source: Source) -> tuple[gemmi.Structure, Origins]:
    lines = _with_short_names(_as_one_file(text, source))
    taken = {line[_CHAIN].decode("latin-1").strip() for line in lines if line.startswith(_ATOM)}
    origins: Origins = {}
    names: dict[tuple[str, int], str] = {}
    stand_ins: dict[str, str] = {}
    for model in _models(lines):
        ranks = {at: rank for rank, at in enumerate(a for a in model if lines[a].startswith(_ATOM))}
        for chain, molecules in _molecules(lines, model).items():
            segments = Counter(each.segment for each in molecules)
            for number, each in enumerate(molecules) if len(molecules) > 1 else ():
                has_own_segment = each.segment.isalnum() and segments[each.segment] == 1
                if (chain, number) not in names:
                    wish = each.segment if has_own_segment else chain
                    name = _free_name(wish, taken) if number else chain
                    names[chain, number] = name
                    span = {"atoms": [ranks[each.lines[0]], ranks[each.lines[-1]]]}
                    origins[name] = {"chain": chain}
                    origins[name] |= {"segment": each.segment} if has_own_segment else span
                if number:
                    stand_in = stand_ins.setdefault(
                        names[chain, number], _STAND_INS[len(stand_ins)]
                    )
                    for at in each.lines:
                        lines[at] = lines[at][:20] + stand_in.encode() + lines[at][22:]
    structure = gemmi.read_structure_string(b"\n".join(lines), format=gemmi.CoorFormat.Pdb)
    for name, stand_in in stand_ins.items():
        structure.rename_chain(stand_in, name)
        for generator in (
            each for assembly in structure.assemblies for each in assembly.generators
        ):
            if origins[name]["chain"] in generator.chains:
                generator.chains = [*generator.chains, name]
    return structure, origins


def _with_short_names(lines: list[bytes]) -> list[bytes]:
    """GROMACS's `LYSH` and AMBER's `NLYS` reach into the column of a chain name's first letter."""
    atoms = [line for line in lines if line.startswith(_ATOM)]
    if any(line[_RESIDUE] in _NEVER_LONGER and line[_FOURTH_LETTER].strip() for line in atoms):
        return lines  # so that column does hold chain names

    def shortened(line: bytes) -> bytes:
        if not line.startswith(_ATOM) or not line[_FOURTH_LETTER].strip():
            return line
        is_terminal = line[17:18] in b"NC" and _is_amino_acid(line[18:21].decode("latin-1"))
        return line[:17] + (line[18:21] if is_terminal else line[_RESIDUE]) + b" " + line[21:]

    return list(map(shortened, lines))


def _is_amino_acid(name: str) -> bool:
    known = gemmi.find_tabulated_residue(name)
    return bool(known and known.is_amino_acid())


def _as_one_file(text: bytes, source: Source) -> list[bytes]:
    """What follows an `END` is further molecules, or further frames of a trajectory."""
    parts = [each.split(b"\n") for each in _END.split(text)]
    parts = [each for each in parts if any(line.startswith(_ATOM) for line in each)]
    if len(parts) < 2:
        return text.split(b"\n")
    is_coordinate = re.compile(rb"ATOM|HETATM|TER|ANISOU|MODEL|ENDMDL|CONECT").match
    lines = [line for line in parts[0] if not is_coordinate(line)]
    models = [list(_models(each)) for each in parts]
    firsts = [[part[at] for at in each[0]] for part, each in zip(parts, models, strict=True)]
    are_frames = all(map(_is_next_frame, firsts, firsts[1:]))
    for number, atoms in enumerate(firsts, start=1):
        lines += [b"MODEL     %4d" % number, *atoms, b"ENDMDL"] if are_frames else [*atoms, b"TER"]
    _log.warning(
        "%s: goes on after END, so its %d parts are read as %s%s",
        *(source.name, len(parts)),
        "models of one structure" if are_frames else "molecules of one complex, where they lie",
        "; of each part, only the first model counts" * any(len(each) > 1 for each in models),
    )
    return lines


def _is_next_frame(before: list[bytes], after: list[bytes]) -> bool:
    one, two = ([line for line in each if _is_alpha_carbon(line)] for each in (before, after))
    if not one or [line[17:27] for line in one] != [line[17:27] for line in two]:
        return False
    here, there = ([[float(line[at]) for at in _POSITION] for line in each] for each in (one, two))
    return sum(map(math.dist, here, there)) < _SAME_PLACE_ANGSTROMS * len(one)


def _is_alpha_carbon(line: bytes) -> bool:
    is_named_so = line.startswith(_ATOM) and line[_NAME].strip() == b"CA"
    return is_named_so and line[_RESIDUE].strip() != b"CA"


def _models(lines: list[bytes]) -> Iterator[list[int]]:
    """The places of each model's atoms and `TER` lines."""
    model: list[int] = []
    for at, line in enumerate([*lines, b"ENDMDL"]):
        if line.startswith(_ATOM) or (model and line.startswith(b"TER")):
            model.append(at)
        elif model and line.startswith((b"MODEL", b"ENDMDL")):
            yield model
            model = []


def _molecules(lines: list[bytes], model: list[int]) -> dict[str, list[_Stretch]]:
    """The proteins under each chain name."""
    found: dict[str, list[_Stretch]] = defaultdict(list)
    for stretch in _stretches(lines, model):
        molecules = found[stretch.chain]
        if molecules and stretch.continues(molecules[-1]):
            molecules[-1].lines += stretch.lines
            molecules[-1].residues |= stretch.residues
            if stretch.residues and stretch.segment != molecules[-1].segment:
                molecules[-1].segment = ""
        elif len(stretch.residues) > 1:
            molecules.append(stretch)
    return found


def _stretches(lines: list[bytes], model: list[int]) -> list[_Stretch]:
    stretches: list[_Stretch] = []
    names, number = None, b""
    for at in model:
        line = lines[at]
        if line.startswith(b"TER"):
            names = None
            continue
        if (line[_CHAIN], line[_SEGMENT].strip()) != names or (
            line[_NUMBER] != number
            and line[_NUMBER] in stretches[-1].residues
            and line[_ALTERNATIVE] == b" "
        ):
            names = line[_CHAIN], line[_SEGMENT].strip()
            chain, segment = (each.decode("latin-1").strip() for each in names)
            stretches.append(_Stretch(chain, segment))
        number = line[_NUMBER]
        stretches[-1].lines.append(at)
        if _is_alpha_carbon(line):
            stretches[-1].residues[number] = line[_RESIDUE]
    return stretches

"""The digest against a slow twin that tries every stretch of every protein."""

import io
import itertools
import random
import re
from collections import defaultdict

import pytest
from pyteomics import mass

from xlchain.chemistry.enzymes import find_cuts, find_enzymes
from xlchain.chemistry.linkers import find_linker
from xlchain.digest import cleavage, peptides, rows
from xlchain.digest.decoys import make_decoy
from xlchain.digest.settings import DigestSettings, LinkerSettings
from xlchain.digest.sites import resolve_linkers
from xlchain.errors import UsageError
from xlchain.formats.fasta import Protein

TAGS = {"Oxidation": 15.994915, "Carbamidomethyl": 57.021464, "Acetyl": 42.010565}
TAGS |= {"Gln->pyro-Glu": -17.026549, "Amidated": -0.984016}
FREQUENT = "AAACDDEEFGGHIIKKKLLLMMNPPQRRSSTTVVWY"
# The flag, and the twin's own reading: tag, place and residues.
MODS = {
    "Oxidation (M)": ("Oxidation", "side", "M"),
    "Carbamidomethyl (C)": ("Carbamidomethyl", "side", "C"),
    "Acetyl (K)": ("Acetyl", "side", "K"),
    "Acetyl (Protein N-term)": ("Acetyl", "protein N", FREQUENT),
    "Gln->pyro-Glu (N-term Q)": ("Gln->pyro-Glu", "N", "Q"),
    "Amidated (Protein C-term)": ("Amidated", "protein C", FREQUENT),
}


def digest(proteins, linker="DSS", **settings):
    stream, linkers = io.BytesIO(), resolve_linkers(LinkerSettings(linker=linker))
    entries = [Protein(name, "", sequence) for name, sequence in proteins.items()]
    peptides.write_peptides(stream, entries, linkers, DigestSettings(**settings))
    lines = [line.split("\t") for line in stream.getvalue().decode().splitlines() if line[0] != "#"]
    return [dict(zip(lines[0], cells, strict=True)) for cells in lines[1:]]


def random_proteins(seed, count=4, length=45):
    """The later ones repeat a stretch of the first, with L for I."""
    draw = random.Random(seed)
    texts = ["".join(draw.choices(FREQUENT, k=length)) for _ in range(count)]
    texts[0] = "M" + texts[0]
    texts[1] += "R" + texts[0][:25].replace("I", "L")
    texts[2] = "MK" + texts[2] + "K"
    return {f"P{number}": text for number, text in enumerate(texts)}


def stretches(protein, settings):
    after = {i for i in range(1, len(protein)) if protein[i - 1] in "KR" and protein[i] != "P"}
    before = {i for i in range(1, len(protein)) if protein[i] == "D" and "Asp-N" in settings.enzyme}
    first = {0, 1} if settings.met_loss and protein[0] == "M" else {0}
    for start, end in itertools.combinations(range(len(protein) + 1), 2):
        specific = (start in first | after | before) + (end in after | before | {len(protein)})
        missed = sum(start < cut < end for cut in after | before)
        if (
            specific >= 2 - settings.semi_specific
            and missed <= settings.missed_cleavages
            and settings.min_length <= end - start <= settings.max_length
        ):
            hidden = {end - start} if end in after else set()
            yield start, end, start in first, hidden | ({1} if start in before else set())


def forms(sequence, at_n, at_c, settings):
    """The tag of the N-terminus, each residue and the C-terminus."""
    slots = [({"N", "protein N"} if at_n else {"N"}, sequence[0])]
    slots += [({"side"}, letter) for letter in sequence]
    slots += [({"protein C"} if at_c else set(), sequence[-1])]

    def tags(flags, places, letter):
        return [tag for tag, place, on in map(MODS.get, flags) if place in places and letter in on]

    usual = [(tags(settings.fixed_mod, *slot) or [""])[0] for slot in slots]
    choices = [[tag, *tags(settings.variable_mod, *s)] for tag, s in zip(usual, slots, strict=True)]
    for state in itertools.product(*choices):
        if sum(map(str.__ne__, state, usual)) <= settings.max_variable_mods:
            yield state


def slow_digest(proteins, linker, settings):
    found = defaultdict(lambda: {"places": set(), "sites_a": set(), "sites_b": set()})
    for name, protein in proteins.items():
        for start, end, at_n, hidden in stretches(protein, settings):
            sequence, at_c = protein[start:end].replace("I", "L"), end == len(protein)
            for state in forms(sequence, at_n, at_c, settings):
                weight = mass.fast_mass(sequence) + sum(TAGS.get(tag, 0) for tag in state)
                if not settings.min_mass <= weight <= settings.max_mass:
                    continue
                first, *inner, last = [tag and f"[{tag}]" for tag in state]
                text = "".join(map(str.__add__, sequence, inner))
                entry = found[(first and f"{first}-") + text + (last and f"-{last}")]
                entry["places"].add((name, start + 1))
                entry["mass"] = pytest.approx(weight, abs=1e-5)
                for column in ("sites_a", "sites_b"):
                    reach = getattr(linker, column)
                    entry[column] |= {
                        site
                        for site, letter in enumerate(sequence, start=1)
                        if "any" in reach or (letter in reach and not state[site])
                    } - hidden
                    entry[column] |= {1} if at_n and "N-term" in reach and not first else set()
                    is_open = at_c and "C-term" in reach and not last
                    entry[column] |= {len(sequence)} if is_open else set()
    return dict(found)


def numbers(cell):
    return [int(each) for each in cell.split(";") if each]


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    ("linker", "changes"),
    [
        ("DSS", {}),
        ("DSS", {"met_loss": False, "missed_cleavages": 0, "min_length": 2}),
        ("DSS", {"semi_specific": True, "missed_cleavages": 1, "max_length": 20}),
        ("EDC", {"enzyme": ("trypsin", "Asp-N")}),
        ("ADH", {"enzyme": ("trypsin", "Asp-N"), "semi_specific": True}),
        ("EDC", {"variable_mod": [flag for flag in MODS if "(C)" not in flag]}),
        ("SDA", {"min_mass": 900, "max_mass": 2000, "max_variable_mods": 1}),
        ("DSS", {"fixed_mod": ["Acetyl (Protein N-term)"], "variable_mod": ["Acetyl (K)"]}),
    ],
)
def test_targets_equal_the_slow_digest(seed, linker, changes):
    proteins = random_proteins(seed)
    rows = digest(proteins, linker, decoys="none", **changes)
    ours = {
        row["peptide"].replace("I", "L"): {
            "places": set(zip(row["proteins"].split(";"), numbers(row["starts"]), strict=True)),
            "mass": float(row["mass"]),
            "sites_a": set(numbers(row["sites_a"])),
            "sites_b": set(numbers(row["sites_b"])),
        }
        for row in rows
    }
    assert len(ours) == len(rows) > 10
    assert ours == slow_digest(proteins, find_linker(linker), DigestSettings(**changes))


def test_a_linked_cysteine_lacks_its_fixed_modification():
    rows = digest({"P": "ACACAR"}, "disulfide", decoys="none")
    assert {row["peptide"].replace("[Carbamidomethyl]", "*"): row["sites_a"] for row in rows} == {
        "AC*AC*AR": "",
        "ACAC*AR": "2",
        "AC*ACAR": "4",
        "ACACAR": "2;4",
    }


def test_unknown_residues_are_skipped_and_rare_ones_kept():
    rows = digest({"P": "AAXAAKAUOJAKAABAAR"}, missed_cleavages=0, decoys="none")
    assert [row["sequence"] for row in rows] == ["AUOJAK"]


@pytest.mark.parametrize("scheme", ["protein", "peptide"])
@pytest.mark.parametrize("enzyme", ["trypsin", "trypsin+Asp-N", "chymotrypsin", "Lys-N"])
def test_a_decoy_keeps_composition_cuts_and_sites(scheme, enzyme):
    enzymes, cuts_in_all, moved_cuts = find_enzymes(enzyme), 0, 0
    for target in random_proteins(0, count=50, length=200).values():
        cuts = find_cuts(target, enzymes)
        decoy = make_decoy(target, cuts, {"K", "E"}, scheme)
        assert sorted(decoy) == sorted(target)
        assert sum(map(str.__ne__, decoy, target)) > len(target) / 4
        assert re.sub("[^KE]", ".", decoy) == re.sub("[^KE]", ".", target)
        cuts_in_all += len(cuts.places)
        moved_cuts += len(set(cuts.places) ^ set(find_cuts(decoy, enzymes).places))
        for start, end in itertools.pairwise(cuts.places if scheme == "peptide" else ()):
            assert sorted(decoy[start:end]) == sorted(target[start:end])
    assert moved_cuts < 0.01 * cuts_in_all


@pytest.mark.parametrize("linker", ["DSS", "EDC", "SDA"])
def test_decoys_match_targets_in_number_and_none_is_a_target(linker):
    rows = digest(random_proteins(1, count=40, length=200), linker)
    targets, decoys = ([row for row in rows if row["decoy"] == kind] for kind in ("false", "true"))
    spellings = [{row["sequence"].replace("I", "L") for row in each} for each in (targets, decoys)]
    assert not spellings[0] & spellings[1]
    assert all(name.startswith("DECOY_P") for row in decoys for name in row["proteins"].split(";"))
    for column in ("sites_a", "sites_b"):
        sites = [sum(len(numbers(row[column])) for row in each) for each in (targets, decoys)]
        assert sites[1] == pytest.approx(sites[0], rel=0.04)


def test_decoys_of_a_peptide_library_are_tryptic():
    rows = digest({"a": "SDEKVLTNR", "b": "AGFKDDWTK"}, missed_cleavages=1, min_length=9)
    decoys = [(row["sequence"], row["sites_a"]) for row in rows if row["decoy"] == "true"]
    assert decoys == [("NTLKVEDSR", "1;4"), ("TWDKDFGAK", "1;4;9")]


def test_sites_can_be_overridden_and_side_reactions_added():
    def ends(**settings):
        (linker,) = resolve_linkers(LinkerSettings(**settings))
        return "".join(linker.sites_a), "".join(linker.sites_b)

    assert ends(linker="DSS", side_reactions=True) == ("KN-termSTY", "KN-termSTY")
    assert ends(linker="EDC", side_reactions=True) == ("KN-termSTY", "DEC-term")
    assert ends(linker="DSS", sites="K", sites_b="KSTY") == ("K", "KSTY")


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"min_length": 30, "max_length": 20}, "above its maximum"),
        ({"enzyme": "spit"}, "--enzyme: 'spit'"),
        ({"variable_mod": "Oxidation"}, "--variable-mod: .* where it sits"),
        ({"fixed_mod": ["Methyl (C)", "Acetyl (C)"]}, "both sit on C"),
        ({"variable_mod": "Phospho (S)", "max_variable_mods": 10}, "modified forms; lower"),
    ],
)
def test_impossible_digests_are_refused(changes, cause):
    with pytest.raises(UsageError, match=cause):
        digest({"P": "C" + "S" * 30 + "K"}, **changes)


def test_too_many_peptides_are_refused(monkeypatch):
    monkeypatch.setattr(cleavage, "MAX_PEPTIDES", 10)
    with pytest.raises(UsageError, match="over 10 peptides"):
        digest(random_proteins(0))


def test_rows_do_not_depend_on_the_size_of_the_buffer(monkeypatch):
    whole = digest(random_proteins(0))
    monkeypatch.setattr(rows, "_BUFFER_BYTES", 16)
    monkeypatch.setattr(rows, "_PEPTIDES_AT_ONCE", 7)
    assert digest(random_proteins(0)) == whole

"""Writing xQuest's XML, with modifications spelled as OpenMS spells them in it."""

import itertools
import logging
from typing import BinaryIO

from xlchain import __version__
from xlchain.chemistry.linkers import N_TERM
from xlchain.chemistry.masses import PPM
from xlchain.chemistry.modifications import mass_tag
from xlchain.exchange.markup import DECLARATION, Attributes, element, section
from xlchain.exchange.matches import Match, Matches, matches_of, one_for_each_place
from xlchain.exchange.searched import proteases, tolerance
from xlchain.exchange.selection import Selection
from xlchain.exchange.sheets import write_lines
from xlchain.formats.proteins.decoy_names import target_of
from xlchain.formats.tables.csm import Side

_TYPES = {"crosslink": "xlink", "looplink": "intralink", "monolink": "monolink"}
_DECOY_PREFIX = "decoy_"
_LARGEST_BYTE = 127
"""The schema keeps counts and the precursor tolerance in signed bytes."""
_ENZYME_NUMBERS = {"[KR]": 1, "[FWYL]": 2}
"""By the residues after which it cuts. OpenMS knows only these two."""
_NOT_STATED = {
    "date": "Thu Jan 01 00:00:00 1970",
    **{"database": "unknown", "enzyme_num": 1, "missed_cleavages": 0},
    **{"crosslinkername": "unknown", "xlinkermw": 0, "cp_isotopediff": 0},
    **{"AArequired": "K", "ntermxlinkable": 0, "ms1tolerance": 0, "tolerancemeasure": "ppm"},
    **{"ms2tolerance": 0, "xlink_ms2tolerance": 0, "tolerancemeasure_ms2": "ppm"},
}
"""OpenMS loads no file without these settings, so they stand in where the table has none."""
_NOT_COUNTED = {
    f"num_of_matched_{kind}_ions_{chain}": 0
    for kind in ("common", "xlink")
    for chain in ("alpha", "beta")
}
"""OpenMS demands these too, but a CSM table does not count the two kinds of ion apart."""
_log = logging.getLogger(__name__)


def write_xquest(stream: BinaryIO, selection: Selection) -> None:
    matches = matches_of(selection).without_further_loops()
    matches.note_other_spectra()
    results = section("xquest_results", _settings(selection, matches), map(_search, matches.rows))
    merger = section("xquest_merger", {"inputfiles": ",".join(selection.runs)}, results)
    write_lines(stream, itertools.chain([DECLARATION], merger))


def _byte(number: float | None) -> int | None:
    return None if number is None else min(round(number), _LARGEST_BYTE)


def _settings(selection: Selection, matches: Matches) -> Attributes:
    metadata = selection.table.metadata
    settings: dict[str, object] = {
        "xquest_version": f"xlchain {__version__}",
        "database": ",".join(selection.fasta_names) or None,
        "missed_cleavages": _byte(metadata.setting("missed-cleavages")),
    }
    for enzyme in itertools.islice(proteases(metadata), 1):
        settings["enzyme_num"] = _ENZYME_NUMBERS.get(enzyme.left)
        if settings["enzyme_num"] is None:
            _log.warning("OpenMS reads no %s from this format, so it says trypsin", enzyme.name)
    for linker in matches.linkers[:1]:
        sites = dict.fromkeys(linker.sites_a + linker.sites_b)
        settings |= {
            "crosslinkername": linker.name,
            "xlinkermw": linker.mass,
            "monolinkmw": ",".join(f"{each.mass:.6f}" for each in linker.monolinks) or None,
            "AArequired": ",".join(site for site in sites if site != N_TERM) or None,
            "ntermxlinkable": int(N_TERM in sites),
            "cp_isotopediff": linker.label_shift,
        }
    if (precursor := tolerance(metadata, "precursor")) and precursor.ppm:
        settings |= {"ms1tolerance": _byte(precursor.ppm), "tolerancemeasure": "ppm"}
    if fragment := tolerance(metadata, "fragment"):
        settings["ms2tolerance"] = settings["xlink_ms2tolerance"] = fragment.ppm or fragment.daltons
        settings["tolerancemeasure_ms2"] = "ppm" if fragment.ppm else "Da"
    return _NOT_STATED | {name: value for name, value in settings.items() if value is not None}


def _search(match: Match) -> str:
    """xQuest names a light and a heavy spectrum; without a label they are the same one."""
    scan = match.scan
    name = f"{match.run}.{scan.serial:05d}.{scan.serial:05d}.{scan.charge}"
    search = {
        "spectrum": f"{name}_{name}",
        "mz_precursor": match.mz,
        "charge_precursor": scan.charge,
        "Mr_precursor": match.precursor_mass,
        "scantype": "light",
        "rtsecscans": ":".join([f"{scan.rt_seconds or 0:.3f}"] * 2),
        "mzscans": ":".join([f"{match.mz:.6f}"] * 2),
    }
    return element("spectrum_search", search, element("search_hit", _hit(match)))


def _hit(match: Match) -> Attributes:
    alpha, beta = match.chains[0], match.chains[1] if match.csm.is_pair else None
    sites = [side.site or 1 for side in match.sides]
    structure = "-".join(side.peptide.sequence for side in match.chains)
    topology = "-".join(f"{chain}{site}" for chain, site in zip("ab", sites, strict=False))
    link_mass, identity = match.link_mass, f"{structure}-{topology}"
    if match.product == "looplink":
        ends = (f"{alpha.peptide.sequence[site - 1]}{site}" for site in sites)
        identity = "-".join([structure, *ends])
    elif match.product == "monolink":
        by_residue = {max(at, 1): mass for at, mass in match.monolinks(alpha).items()}
        link_mass = by_residue.get(sites[0], 0.0)
        identity = f"{structure}-{alpha.peptide.sequence[sites[0] - 1]}{sites[0]}-{link_mass:.0f}"
    error_ppm = match.csm.number("mass_error_ppm")
    if error_ppm is None:
        error_ppm = (match.precursor_mass - match.mass) / match.mass / PPM
    return {
        "search_hit_rank": 1,
        "id": identity,
        "type": _TYPES[match.product],
        "structure": structure,
        "seq1": _sequence(alpha),
        "seq2": _sequence(beta) if beta else "",
        "prot1": _proteins(alpha),
        "prot2": _proteins(beta) if beta else "",
        "topology": topology,
        "xlinkposition": ",".join(map(str, sites)),
        "Mr": match.mass,
        "mz": match.calculated_mz,
        "charge": match.scan.charge,
        "xlinkermass": link_mass,
        "measured_mass": match.precursor_mass,
        "error": error_ppm * PPM * match.mass,
        "error_rel": error_ppm,
        "num_of_matched_ions_alpha": _byte(match.csm.number("matches1")),
        "num_of_matched_ions_beta": _byte(match.csm.number("matches2")),
        **_NOT_COUNTED,
        "match_odds": match.csm.number("match_odds"),
        "TIC": match.csm.number("explained_intensity"),
        "score": match.score,
    }


def _proteins(side: Side) -> str:
    names = (_DECOY_PREFIX + target_of(name) if side.decoy else name for name in side.proteins)
    return ",".join(name.replace(",", "_") for name in dict.fromkeys(names))


def _sequence(side: Side) -> str:
    """As in `.(Acetyl)AM(Oxidation)K[+156.078644]R`."""
    letters = ["", *side.peptide.sequence, ""]
    for at, modification in one_for_each_place(side.peptide.modifications).items():
        # OpenMS reads any X as an oxidised methionine.
        is_named = modification.unimod and "X" not in modification.tag
        tag = f"({modification.tag})" if is_named else f"[{mass_tag(modification.mass)}]"
        letters[at] = (letters[at] or ".") + tag
    return "".join(letters)

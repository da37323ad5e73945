"""The annotated spectra that the report embeds, as `assets/viewer.js` reads them."""

import dataclasses
from collections.abc import Sequence
from typing import Any

import numpy as np

from xlchain.chemistry.fragments import Backbone
from xlchain.chemistry.linkers import Linker, Remnant
from xlchain.chemistry.masses import neutral_mass
from xlchain.chemistry.proforma import Peptide
from xlchain.chemistry.tolerance import Tolerance
from xlchain.formats.spectra.row_spectra import find_spectra
from xlchain.formats.streams import PathLike
from xlchain.formats.tables.csm import Csm, Side, csms_of
from xlchain.formats.tables.csm_columns import LINK_PRODUCTS
from xlchain.formats.tables.tsv import Metadata
from xlchain.report.results import Results
from xlchain.report.settings import ReportSettings
from xlchain.spectra.annotation import Label, annotate, explained_share
from xlchain.spectra.spectrum import Spectrum

_HIGH_RESOLUTION, _ION_TRAP, _ION_TRAP_MS3 = map(Tolerance.parse, ("20ppm", "0.5Da", "0.6Da"))
_SAME_MASS = 0.01
_MOST_CHARGES = 12
_FULL_HEIGHT = 10_000


def embedded_matches(
    results: Results, rows: Sequence[int], paths: Sequence[PathLike], settings: ReportSettings
) -> dict[int, dict[str, Any]]:
    """For the most telling of `rows`: the best of each link, cross-links first, then the rest."""
    if not paths:
        return {}
    best = [pair.number for pair in results.crosslinks + results.pairs]
    by_verdict = sorted(rows, key=lambda row: not results.accepted[row])
    chosen = list(dict.fromkeys(best + by_verdict))[: settings.max_spectra]
    metadata = results.table.metadata
    part = dataclasses.replace(results.table, lines=[results.table.lines[row] for row in chosen])
    part = dataclasses.replace(part, name=f"{part.name}, among the best matches")
    csms = dict(zip(chosen, csms_of(part), strict=True))
    linkers = metadata.linkers()
    matches = {}
    for row, found in sorted(find_spectra(csms, metadata, paths).items()):
        csm = csms[row]
        named = (each for each in linkers if each.name == csm.text("linker") or len(linkers) == 1)
        linker = next(named, None)
        backbones = backbones_of(csm, linker, found.spectra[0])
        spectra = []
        for spectrum in found.spectra:
            tolerance = _tolerance(spectrum, csm.text("run"), metadata, settings)
            charge = _charge(csm, spectrum, backbones)
            seen = backbones
            if linker and linker.label_shift and spectrum is not found.spectra[0]:
                seen = _in_label_of(spectrum, charge, backbones, linker.label_shift)
            labels = annotate(spectrum, seen, charge, tolerance)
            spectra.append(_spectrum(spectrum, labels, tolerance, settings.max_peaks))
        matches[row] = {"peptides": list(map(_peptide, backbones)), "spectra": spectra}
    return matches


def backbones_of(csm: Csm, linker: Linker | None, spectrum: Spectrum) -> list[Backbone]:
    """One for each peptide. `spectrum` gives the link's mass where nothing else does."""
    first, last = csm.sides[0], csm.sides[-1]
    stubs = tuple(dict.fromkeys(linker.stubs_a + linker.stubs_b)) if linker else ()
    if csm.product == "monolink" and linker:
        return [_monolinked(first, linker, stubs)]
    if csm.product not in LINK_PRODUCTS or len(csm.sides) == 1:
        return [Backbone(side.peptide) for side in csm.sides]
    peptides = first.peptide.mass + (last.peptide.mass if csm.is_pair else 0)
    link = csm.number("link_mass")
    if link is None and linker:
        link = linker.mass + linker.label_shift * (csm.text("label") == "heavy")
    if link is None:
        link = _precursor_mass(spectrum, _charge(csm, spectrum, [])) - peptides
    if csm.is_pair:
        return [
            Backbone(side.peptide, side.site or 1, link + other.peptide.mass, stubs)
            for side, other in ((first, last), (last, first))
        ]
    site, loop_end = sorted((first.site or 1, last.site or 1))
    return [Backbone(first.peptide, site, link, stubs, loop_end)]


def _monolinked(side: Side, linker: Linker, stubs: tuple[Remnant, ...]) -> Backbone:
    """The mono-link stands among the modifications; taken out of them, it can cleave."""
    masses = [each.mass + shift for each in linker.monolinks for shift in (0, linker.label_shift)]
    modifications = side.peptide.modifications
    for index, (position, modification) in enumerate(modifications):
        site = min(max(position, 1), len(side.peptide.sequence))
        if side.site in (site, None) and any(
            abs(modification.mass - m) < _SAME_MASS for m in masses
        ):
            rest = modifications[:index] + modifications[index + 1 :]
            bare = dataclasses.replace(side.peptide, modifications=rest)
            return Backbone(bare, site, modification.mass, stubs)
    return Backbone(side.peptide)


def _precursor_mass(spectrum: Spectrum, charge: int) -> float:
    return neutral_mass(spectrum.precursor.mz, charge) if spectrum.precursor else 0.0


def _charge(csm: Csm, spectrum: Spectrum, backbones: list[Backbone]) -> int:
    """The row's; but a further MS2 spectrum may be of another charge."""
    precursor = spectrum.precursor
    charge = csm.number("charge") or (precursor and precursor.charges and precursor.charges[0]) or 2
    is_further = spectrum.id in csm.items("other_spectra") and spectrum.ms_level == 2
    if precursor and backbones and (is_further or not csm.number("charge")):
        charge = backbones[0].mass / precursor.mz
    return min(max(round(charge), 1), _MOST_CHARGES)


def _in_label_of(
    spectrum: Spectrum, charge: int, backbones: list[Backbone], label_shift: float
) -> list[Backbone]:
    """The light or heavy form, whichever the spectrum's precursor is."""
    excess = _precursor_mass(spectrum, charge) - backbones[0].mass
    shift = min((0, label_shift, -label_shift), key=lambda each: abs(each - excess))
    return [dataclasses.replace(each, attached=each.attached + shift) for each in backbones]


def _tolerance(
    spectrum: Spectrum, run: str, metadata: Metadata, settings: ReportSettings
) -> Tolerance:
    if spectrum.ms_level > 2:
        stated = [metadata.setting("ms3-tolerance")]
        default = _ION_TRAP_MS3 if spectrum.analyser in ("ion-trap", "") else _HIGH_RESOLUTION
    elif settings.annotation_tolerance:
        return settings.annotation_tolerance
    else:
        stated = [
            each.get("fragment_tolerance") for each in metadata.all("run") if each["name"] == run
        ]
        stated.append(metadata.setting("fragment-tolerance"))
        default = _ION_TRAP if spectrum.analyser == "ion-trap" else _HIGH_RESOLUTION
    for text in stated:
        try:
            tolerance = Tolerance.parse(str(text))
        except ValueError:
            continue
        # One run may mix analysers, and then the search's tolerance suits only some spectra.
        if not spectrum.analyser or bool(tolerance.ppm) == bool(default.ppm):
            return tolerance
    return default


def _peptide(backbone: Backbone) -> dict[str, Any]:
    peptide: Peptide = backbone.peptide
    loops = [[loop.first, loop.last] for loop in peptide.loops]
    return {
        "sequence": peptide.sequence,
        "site": backbone.site if backbone.loop_end is None else None,
        "attached": round(backbone.attached, 3),
        "loops": [*loops, [backbone.site, backbone.loop_end]] if backbone.loop_end else loops,
        "modifications": [[position, each.tag] for position, each in peptide.modifications],
    }


def _spectrum(
    spectrum: Spectrum, labels: list[Label], tolerance: Tolerance, most_unmatched: int
) -> dict[str, Any]:
    matched = np.zeros(len(spectrum.mz), bool)
    matched[[peak for label in labels for peak in label.peaks]] = True
    by_height = np.argsort(-spectrum.intensity, kind="stable")
    kept = matched.copy()
    kept[by_height[~matched[by_height]][:most_unmatched]] = True
    places = (np.cumsum(kept) - 1).tolist()

    ions = [
        [
            *(side, ion.series, ion.number, charge, ion.stub or int(ion.linked), change),
            *(round(mz, 4), [places[peak] for peak in peaks]),
        ]
        for side, ion, charge, change, mz, peaks in labels
    ]
    heights = spectrum.intensity[kept] / spectrum.intensity.max() * _FULL_HEIGHT
    return {
        "scan": spectrum.scan,
        "kind": f"MS{spectrum.ms_level} {spectrum.activation}".strip(),
        "precursor": round(spectrum.precursor.mz, 4) if spectrum.precursor else None,
        "tolerance": {"ppm": tolerance.ppm, "daltons": tolerance.daltons},
        "explained": round(explained_share(spectrum, labels), 3),
        "leftOut": int(np.sum(~kept)),
        "mz": spectrum.mz[kept].round(4).tolist(),
        "height": np.ceil(heights).astype(int).tolist(),
        "ions": ions,
    }

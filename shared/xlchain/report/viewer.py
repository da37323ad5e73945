"""The annotated spectra that the report embeds, as `assets/viewer.js` reads them.

`peptides`, `ions` and `explained` each have an item for the match, and one for any runner-up.
"""

import dataclasses
from collections.abc import Sequence
from typing import Any

import numpy as np

from xlchain.chemistry.adducts import ADDUCT_MASSES
from xlchain.chemistry.fragments import Backbone
from xlchain.chemistry.proforma import Peptide
from xlchain.chemistry.tolerance import Tolerance
from xlchain.formats.spectra.row_spectra import find_spectra
from xlchain.formats.streams import PathLike
from xlchain.formats.tables.csm import csms_of
from xlchain.formats.tables.tsv import Metadata
from xlchain.report.backbones import backbones_of, charge_of, in_label_of, runner_up_of
from xlchain.report.results import Results
from xlchain.report.settings import ReportSettings
from xlchain.spectra.annotation import Label, annotate, explained_share
from xlchain.spectra.spectrum import Spectrum

_HIGH_RESOLUTION, _ION_TRAP, _ION_TRAP_MS3 = map(Tolerance.parse, ("20ppm", "0.5Da", "0.6Da"))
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
        own = found.spectra[0]
        rivals = [each for each in (csm, runner_up_of(csm)) if each]
        backbones = [backbones_of(each, linker, own) for each in rivals]
        adduct = ADDUCT_MASSES.get(csm.text("adduct"), 0.0)
        spectra = []
        for spectrum in found.spectra:
            tolerance = _tolerance(spectrum, csm.text("run"), metadata, settings)
            charge = charge_of(csm, spectrum, backbones[0])
            seen = backbones
            if linker and linker.label_shift and spectrum is not own:
                seen = [in_label_of(spectrum, charge, each, linker.label_shift) for each in seen]
            labels = [annotate(spectrum, each, charge, tolerance, adduct) for each in seen]
            spectra.append(_spectrum(spectrum, labels, tolerance, settings.max_peaks))
        matches[row] = {
            "peptides": [list(map(_peptide, each)) for each in backbones],
            "spectra": spectra,
        }
    return matches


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
        "modifications": [
            [at, each.tag, round(each.mass, 4)] for at, each in peptide.modifications
        ],
    }


def _spectrum(
    spectrum: Spectrum, readings: list[list[Label]], tolerance: Tolerance, most_unmatched: int
) -> dict[str, Any]:
    matched = np.zeros(len(spectrum.mz), bool)
    matched[[peak for labels in readings for label in labels for peak in label.peaks]] = True
    by_height = np.argsort(-spectrum.intensity, kind="stable")
    kept = matched.copy()
    kept[by_height[~matched[by_height]][:most_unmatched]] = True
    places = (np.cumsum(kept) - 1).tolist()

    ions = [
        [
            [
                *(side, ion.series, ion.number, charge, ion.stub or int(ion.linked), change),
                *(round(mz, 4), [places[peak] for peak in peaks]),
            ]
            for side, ion, charge, change, mz, peaks in labels
        ]
        for labels in readings
    ]
    heights = spectrum.intensity[kept] / spectrum.intensity.max() * _FULL_HEIGHT
    return {
        "scan": spectrum.scan,
        "kind": f"MS{spectrum.ms_level} {spectrum.activation}".strip(),
        "precursor": round(spectrum.precursor.mz, 4) if spectrum.precursor else None,
        "tolerance": {"ppm": tolerance.ppm, "daltons": tolerance.daltons},
        "explained": [round(explained_share(spectrum, labels), 3) for labels in readings],
        "leftOut": int(np.sum(~kept)),
        "mz": spectrum.mz[kept].round(4).tolist(),
        "height": np.ceil(heights).astype(int).tolist(),
        "ions": ions,
    }

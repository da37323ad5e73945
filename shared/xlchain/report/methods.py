"""A methods paragraph from the settings that the table records, and the papers to cite."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any

from xlchain import __version__
from xlchain.chemistry.linkers import Linker
from xlchain.formats.tables.tsv import Metadata, decode
from xlchain.report.results import Results
from xlchain.report.summary import Confidence

_PAPERS = {
    "Yılmaz et al., 2022": "Anal. Chem. 94:1608. MaxLynx, which the search follows.",
    "Cox et al., 2011": "J. Proteome Res. 10:1794. The Andromeda score.",
    "Liu et al., 2017": "Nat. Commun. 8:15473. XlinkX 2: signature peaks of cleavable linkers.",
    "Fischer and Rappsilber, 2017": "Anal. Chem. 89:3829. Error rates of CSMs and of pairs.",
}
_MAXLYNX, _ANDROMEDA, _XLINKX, _XIFDR = _PAPERS
_SEARCHES = ("XLSearchNC", "XLSearchCleavable")
_ESTIMATORS = {"td-dd": f"(TD − DD) / TT ({_XIFDR})", "maxlynx": f"(TD + DD) / TT ({_MAXLYNX})"}
_DECOYS = {"protein": "reversed proteins", "peptide": "reversed peptides"}
_SECOND_LOOK = {
    "side-sites": "the linker's side reactions",
    "short-partners": "partners below the minimum length",
    "ragged-ends": "semi-specific ends",
    "modifications": "one unexpected modification or isotope label",
}

Settings = dict[str, Any]
_Describer = Callable[[Settings, Metadata], Iterator[str]]


@dataclass(frozen=True)
class Methods:
    text: str
    papers: list[str]


def methods(results: Results, confidence: Confidence | None) -> Methods:
    """A step that ran with different settings, as for two searches, is described for each."""
    metadata = results.table.metadata
    sentences = [f"Cross-links were analysed with xlchain {_versions(metadata)}."]
    engines = set(map(decode, set(results.cells("engine"))))
    if others := sorted(engines - {"", *_SEARCHES}):
        sentences.append(f"Matches were taken from {_joined(others)}.")
    sentences += _described(metadata, ("DigestXL",), _digest)
    sentences += map(_linker, metadata.linkers())
    sentences += _described(metadata, _SEARCHES, _search)
    if confidence:
        sentences += _described(metadata, ("XLFDR",), _fdr)
    sentences += _described(metadata, ("XLDistance",), _distances)
    text = " ".join(dict.fromkeys(sentences))
    return Methods(text, [f"{name}. {rest}" for name, rest in _PAPERS.items() if name in text])


def _described(metadata: Metadata, tools: tuple[str, ...], describe: _Describer) -> Iterator[str]:
    """A record that lacks a setting, as another version's may, is left to the list of settings."""
    for step in metadata.all("step"):
        if step.get("tool") in tools:
            try:
                yield " ".join(describe(step["settings"], metadata))
            except (KeyError, TypeError, ValueError, AttributeError):
                continue


def _versions(metadata: Metadata) -> str:
    versions = {str(step["version"]) for step in metadata.all("step") if step.get("version")}
    return _joined(sorted(versions)) or __version__


def _joined(items: Iterable[object]) -> str:
    *first, last = [*map(str, items)] or [""]
    return f"{', '.join(first)} and {last}" if first else last


def _digest(settings: Settings, _: Metadata) -> Iterator[str]:
    enzyme = _joined(settings["enzyme"]) + " (semi-specific)" * settings["semi-specific"]
    how = "left uncut" if enzyme == "none" else f"digested in silico with {enzyme}"
    yield (
        f"Proteins were {how}, allowing {settings['missed-cleavages']} missed cleavages and "
        f"peptides of {settings['min-length']} to {settings['max-length']} residues and at most "
        f"{settings['max-mass']:g} Da."
    )
    yield f"Fixed modifications: {_joined(settings['fixed-mod']) or 'none'}."
    variable = _joined(settings["variable-mod"]) or "none"
    most = f", at most {settings['max-variable-mods']} per peptide" * (variable != "none")
    yield f"Variable modifications: {variable}{most}."
    if decoys := _DECOYS.get(settings["decoys"]):
        yield f"Decoys were {decoys} with cleavage and link sites kept in place."


def _linker(linker: Linker) -> str:
    first, second = (", ".join(sites) for sites in (linker.sites_a, linker.sites_b))
    sites = f"at {first}" if first == second else f"at {first} on one end and {second} on the other"
    return f"The cross-linker was {linker.name} ({linker.mass:+.4f} Da), reacting {sites}."


def _search(settings: Settings, metadata: Metadata) -> Iterator[str]:
    runs = metadata.all("run")

    def tolerance(kind: str) -> str:
        used = (
            settings[f"{kind}-tolerance"] or run.get(f"{kind}_tolerance") for run in runs or [{}]
        )
        texts = (str(each).replace("ppm", " ppm").replace("Da", " Da") for each in used if each)
        return " or ".join(dict.fromkeys(texts)) or "the default"

    corrections = (part for run in runs for part in (run.get("calibration") or {}).values())
    is_corrected = any(part["method"] != "none" for part in corrections)
    yield (
        f"Spectra were searched with tolerances of {tolerance('precursor')} for precursors and "
        f"{tolerance('fragment')} for fragments{' after recalibration' * is_corrected}, at charges "
        f"{settings['min-charge']} to {settings['max-charge']}."
    )
    if settings["within-proteins"]:
        yield "Only peptides of the same protein were paired."
    if "strategies" in settings:
        yield f"Peptide masses were inferred from the linker's signature peaks ({_XLINKX})."
    is_evidence = settings["ranking"] == "evidence"
    yield (
        f"Candidates were scored with the Andromeda score ({_ANDROMEDA}) as in MaxLynx ({_MAXLYNX})"
        f"{', and ranked by their posterior odds under a model of fragmentation' * is_evidence}."
    )
    if is_evidence and settings.get("second-look"):
        ruled_out = [*(metadata.setting("rule-out") or ())]
        if metadata.setting("variable-mod") == [] or metadata.setting("max-variable-mods") == 0:
            ruled_out.append("modifications")
        tried = [words for part, words in _SECOND_LOOK.items() if part not in ruled_out]
        tried += [*["metal adducts"] * settings["adducts"], "unknown partners"]
        yield f"Where only one peptide was clear, the search also tried {_joined(tried)}."


def _fdr(settings: Settings, metadata: Metadata) -> Iterator[str]:
    level = settings["level"].replace("csm", "CSM")
    levels = "the CSM level" if level == "CSM" else f"each level from CSMs to {level}s"
    apart = ", separately for self links and links between proteins" * settings["separate-classes"]
    yield (
        f"Matches were accepted at a false discovery rate of {100 * settings['fdr']:g}% at "
        f"{levels.replace('-', ' ')}{apart}."
    )
    yield (
        "The rate was estimated from target (T) and decoy (D) matches as "
        f"{_ESTIMATORS[settings['estimator']]}."
    )
    if any(each.get("counting") == "guarded" for each in metadata.all("summary")):
        yield (
            "Because few decoys give an uncertain count, the number of false matches was taken to "
            "be at least DD, and raised by up to one according to the matches' own error "
            "probabilities."
        )
    demands = [
        *[f"at least {settings['min-csms']} CSMs"] * (settings["min-csms"] > 1),
        *[f"peptides of at least {settings['min-peptide-length']} residues"]
        * (settings["min-peptide-length"] > 1),
        *[f"self-linked residues at least {settings['min-distance']} apart"]
        * (settings["min-distance"] > 0),
        *["peptides that are not adjacent"] * (not settings["keep-adjacent"]),
    ]
    if demands:
        yield f"A link had to have {_joined(demands)}."


def _distances(settings: Settings, metadata: Metadata) -> Iterator[str]:
    for record in metadata.all("structure"):
        where = record["entry"] or "the structure"
        if len(models := record.get("models", ())) > 1:
            where = f"{models[0]['model']}, the best of {len(models)} models"
        if settings.get("assembly"):
            where += f" (assembly {settings['assembly']})"
        if settings.get("chains"):
            where += f" (chains {_joined(settings['chains'])})"
        copies = {"within": "within one chain", "between": "between two chains"}
        held = copies.get(settings.get("self-links", ""))
        yield (
            f"Cα–Cα distances were measured on {where}, taking the shortest over all copies"
            f"{f' but self links {held} where possible' if held else ''}, and counted as satisfied "
            f"up to {record['reach']:g} Å."
        )

"""Peak refinement: close the gaps in traces, then assemble the features again."""

import dataclasses
import logging
from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Sequence
from typing import Any

from xlchain.chemistry.linkers import make_linker
from xlchain.errors import UsageError, XlchainError
from xlchain.formats.features.feature_map import Feature, FeatureMap
from xlchain.formats.tables.tsv import Metadata
from xlchain.ms1.assembly import Recipe, assemble_features
from xlchain.ms1.bridging import close_gaps
from xlchain.ms1.finder import with_tolerance
from xlchain.ms1.settings import FINDER, REFINER, FinderSettings, LabelSettings, RefineSettings
from xlchain.ms1.trace_index import Limits
from xlchain.options import options_of

_SAME_DALTONS = 0.05
_MOST_ISOTOPES_MOVED = 3
_log = logging.getLogger(__name__)


def refine_features(found: FeatureMap, settings: RefineSettings | None = None) -> FeatureMap:
    settings = settings or RefineSettings()
    if found.load_traces is None:
        raise XlchainError(
            f"{found.source_name}: has no traces to refine; give FeatureFinderXL's JSON, "
            "or pass these features straight to the search"
        )
    (step,) = Metadata().plus_step(REFINER, settings.recorded()).all("step")
    if found.steps[-1:] == (step,):
        _log.info("the features are already refined with these settings; nothing changed")
        return found
    recipe, series = _recipe(found), dict(found.load_traces())
    closed, is_changed = 0, False
    for voltage, traces in series.items():
        # An ion's traces are already summed over mobility, and the paper leaves such data alone.
        if not traces.mobility.any():
            series[voltage] = close_gaps(traces, Limits.of(recipe.settings), settings)
            closed += max(0, len(traces.mz) - len(series[voltage].mz))
            is_changed |= series[voltage] is not traces
    if any(traces.mobility.any() for traces in series.values()):
        _log.info("ion-mobility data is passed through unchanged")
    features = assemble_features(series, recipe) if is_changed else found.features
    changes = _changes(found.features, features)
    _log.info(
        "closed %d gaps; %d features became %d: %d kept their mass, %d have another "
        "monoisotopic peak, %d are new",
        *(closed, len(found.features), len(features)),
        *(changes["kept"], changes["moved"], changes["new"]),
    )
    steps = (*found.steps, step)
    return dataclasses.replace(found, features=features, steps=steps, load_traces=lambda: series)


def _recipe(found: FeatureMap) -> Recipe:
    """The finder's settings as the file records them; the defaults for any that it does not."""
    recorded: dict[str, Any] = next(
        (step["settings"] for step in found.steps if step["tool"] == FINDER), {}
    )
    finder, labels = (
        {each.name: recorded[each.key] for each in options_of(kind) if each.key in recorded}
        for kind in (FinderSettings, LabelSettings)
    )
    try:
        settings, seconds = FinderSettings(**finder), LabelSettings(**labels).pair_rt_tolerance
    except UsageError as error:
        raise XlchainError(
            f"{found.source_name}: a recorded setting is damaged ({error}); run {FINDER} again"
        ) from None
    return Recipe(with_tolerance(settings, None), list(map(make_linker, found.linkers)), seconds)


def _changes(before: Sequence[Feature], after: Sequence[Feature]) -> Counter[str]:
    """Counts the features by what stood in their place before."""
    was, now = ({(each.mass, each.rt): each for each in features} for features in (before, after))
    by_mass = [was[key] for key in sorted(was.keys() - now.keys())]
    masses = [feature.mass for feature in by_mass]
    reach = _MOST_ISOTOPES_MOVED + _SAME_DALTONS
    touched = [now[key] for key in now.keys() - was.keys()]
    changes = Counter(kept=len(after) - len(touched))
    for feature in touched:
        low, high = (
            bisect_left(masses, feature.mass - reach),
            bisect_right(masses, feature.mass + reach),
        )
        offsets = [
            old.mass - feature.mass
            for old in by_mass[low:high]
            if feature.rt_start <= old.rt <= feature.rt_end and old.charge == feature.charge
        ]
        isotopes = {round(off) for off in offsets if abs(off - round(off)) <= _SAME_DALTONS}
        changes["kept" if 0 in isotopes else "moved" if isotopes else "new"] += 1
    return changes

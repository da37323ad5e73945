"""OpenMS's featureXML, version 1.9. What it has no element for travels as a UserParam."""

import re
from collections.abc import Iterable, Iterator
from typing import Any, BinaryIO
from xml.sax.saxutils import quoteattr

from xlchain.chemistry.masses import ISOTOPE_STEP
from xlchain.formats.features.feature_map import Feature, FeatureMap, checked_features, parsed_cell
from xlchain.formats.streams import Source
from xlchain.formats.xml import Element, iterparse, local_name

_ID_PREFIX = "f_"
_USER_PARAMS = {
    "isotopes": "int",
    "mobility": "float",
    "ccs": "float",
    "faims_voltage": "float",
    "label": "string",
    "partner": "string",
    "light_heavy_ratio": "float",
}
_OWN_PREFIX = "xlchain:"
"""OpenMS has uses of its own for names such as `label`."""
_NOT_XML = re.compile("[^\t\n\r -\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")


def write_feature_xml(stream: BinaryIO, feature_map: FeatureMap) -> None:
    stream.write(
        (
            '<?xml version="1.0" encoding="UTF-8"?>\n<featureMap version="1.9">\n'
            + _user_param("run", "string", feature_map.run)
            + _user_param("fingerprint", "string", feature_map.fingerprint)
            + f'<featureList count="{len(feature_map.features)}">\n'
        ).encode()
    )
    for feature in feature_map.features:
        stream.write(_element(feature).encode())
    stream.write(b"</featureList>\n</featureMap>\n")


def _user_param(name: str, kind: str, value: Any) -> str:
    if value in (None, ""):
        return ""
    text = quoteattr(_NOT_XML.sub("\ufffd", str(value)))
    return f' <UserParam type="{kind}" name="{_OWN_PREFIX}{name}" value={text}/>\n'


def _element(feature: Feature) -> str:
    top_mz = round(feature.mz + ((feature.isotopes or 1) - 1) * ISOTOPE_STEP / feature.charge, 6)
    start, end = feature.rt_start, feature.rt_end
    corners = (start, feature.mz), (end, feature.mz), (end, top_mz), (start, top_mz)
    hull = "".join(f'<pt x="{rt}" y="{mz}"/>' for rt, mz in corners)
    params = (_user_param(n, kind, getattr(feature, n)) for n, kind in _USER_PARAMS.items())
    return (
        f"<feature id={quoteattr(f'{_ID_PREFIX}{feature.id}')}>\n"
        f' <position dim="0">{feature.rt}</position><position dim="1">{feature.mz}</position>\n'
        f" <intensity>{feature.intensity}</intensity>\n"
        f" <overallquality>{feature.score or 0}</overallquality><charge>{feature.charge}</charge>\n"
        f' <convexhull nr="0">{hull}</convexhull>\n{"".join(params)}</feature>\n'
    )


def read_feature_xml(source: Source) -> FeatureMap:
    about: dict[str, str] = {}
    features = checked_features(source, _records(source, about))
    fingerprint = about.get("fingerprint")
    return FeatureMap(about.get("run", ""), features, fingerprint, source_name=source.name)


def _records(source: Source, about: dict[str, str]) -> Iterator[dict[str, Any]]:
    """Fills `about` from the map's own UserParams on the way."""
    for element in iterparse(source, {"feature"}, starts={"UserParam"}):
        parent = element.getparent()
        place = (local_name(element), "" if parent is None else local_name(parent))
        if place == ("UserParam", "featureMap"):
            about.update(_own_params([element]))
        # OpenMS keeps lone traces as features of charge 0; they have no mass.
        elif place == ("feature", "featureList") and (record := _record(element))["charge"]:
            yield record


def _own_params(params: Iterable[Element]) -> dict[str, str]:
    return {
        name.removeprefix(_OWN_PREFIX): param.get("value", "")
        for param in params
        if (name := param.get("name", "")).startswith(_OWN_PREFIX)
    }


def _record(element: Element) -> dict[str, Any]:
    texts = {
        "id": element.get("id", "").removeprefix(_ID_PREFIX),
        "rt": element.findtext("position[@dim='0']", ""),
        "mz": element.findtext("position[@dim='1']", ""),
        "intensity": element.findtext("intensity", ""),
        "score": element.findtext("overallquality", ""),
        "charge": element.findtext("charge", ""),
    } | _own_params(element.iterchildren("UserParam"))
    record = {name: parsed_cell(name, text) for name, text in texts.items()}
    hull_times = [point.get("x", "") for point in element.iterfind("convexhull/pt")]
    hull_times += [p.text or "" for p in element.iterfind("convexhull/*/hposition[@dim='0']")]
    if times := [time for text in hull_times if type(time := parsed_cell("rt", text)) is float]:
        record |= {"rt_start": min(times), "rt_end": max(times)}
    return record

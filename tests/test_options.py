"""Settings check and convert their values, and say what may be recorded."""

from dataclasses import dataclass

import pytest

from xlchain.chemistry.tolerance import Tolerance
from xlchain.errors import UsageError
from xlchain.options import Settings, option, options_of


@dataclass(frozen=True)
class Example(Settings):
    min_length: int = option(5, "a count", minimum=1, maximum=9)
    share: float = option(0.5, "a fraction")
    switch: bool = option(True, "on or off")
    tolerance: Tolerance | None = option(None, "a type of our own")
    ions: tuple[str, ...] = option(("b", "y"), "a list of choices", choices=("a", "b", "y"))
    offsets: tuple[int, ...] = option((), "a list of numbers")
    mods: tuple[str, ...] = option(("Oxidation (M)",), "a list of texts")
    fasta: tuple[str, ...] = option((), "files", file="input")
    threads: int = option(0, "no part of a result", recorded=False)


def test_options_take_their_flag_and_type_from_the_field():
    described = {each.flag: (each.kind, each.repeated) for each in options_of(Example)}
    assert described["--min-length"] == (int, False)
    assert described["--tolerance"] == (Tolerance, False)
    assert described["--offsets"] == (int, True)


@pytest.mark.parametrize(
    ("name", "given", "expected"),
    [
        ("min_length", "1", 1),
        ("min_length", 9, 9),
        ("share", "1e-2", 0.01),
        ("tolerance", "5 PPM", Tolerance(ppm=5)),
        ("tolerance", Tolerance(daltons=1), Tolerance(daltons=1)),
        ("ions", ["a, b", "y"], ("a", "b", "y")),
        ("offsets", "-1,0", (-1, 0)),
        ("mods", "TMT (K, N-term)", ("TMT (K, N-term)",)),
        ("mods", ["None"], ()),
        ("fasta", ["none", "a,b"], ("none", "a,b")),
    ],
)
def test_values_are_converted(name, given, expected):
    assert getattr(Example(**{name: given}), name) == expected


@pytest.mark.parametrize(
    ("name", "given", "cause"),
    [
        ("min_length", 0, "too low; the least is 1"),
        ("min_length", 10, "too high; the most is 9"),
        ("min_length", 2.5, "not a whole number"),
        ("min_length", True, "not a whole number"),
        ("min_length", None, "not a whole number"),
        ("share", "nan", "not a number"),
        ("share", "inf", "not a number"),
        ("share", "1,500", "two ways"),
        ("switch", "false", "neither true nor false"),
        ("tolerance", 10, "with its unit"),
        ("ions", "b,q", "'q' is not one of a, b, y"),
    ],
)
def test_bad_value_is_refused_under_its_flag(name, given, cause):
    with pytest.raises(UsageError, match=f"^--{name.replace('_', '-')}: .*{cause}"):
        Example(**{name: given})


def test_record_is_plain_and_has_no_files_or_threads():
    assert Example(tolerance="0.5da", fasta=("db",), threads=4).recorded() == {
        "min-length": 5,
        "share": 0.5,
        "switch": True,
        "tolerance": "0.5Da",
        "ions": ["b", "y"],
        "offsets": [],
        "mods": ["Oxidation (M)"],
    }

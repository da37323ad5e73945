"""Further sections of the report, made of words, figures and tables. They need no script.

To add one, write a function that takes the `Results` and gives a `Section`, or None where it has
nothing to show, and list it in `page.SECTIONS`.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from xlchain.report.svg import Figure


@dataclass(frozen=True)
class Table:
    title: str
    rows: Sequence[Sequence[str | int]]
    """The headings first."""
    note: str = ""
    links: Sequence[int | None] = ()
    """For a list of links, each row's `ResiduePair.number`. It scrolls, and can be searched."""


@dataclass(frozen=True)
class Section:
    """All its text is escaped."""

    title: str
    """A word or two, as it also stands in the menu."""
    paragraphs: Sequence[str] = ()
    figures: Sequence[Figure] = ()
    tables: Sequence[Table] = ()

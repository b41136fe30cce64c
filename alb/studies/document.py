"""A report as plain data. The store keeps it, so that a report is rebuilt without solving."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Literal

from pydantic import Field

from alb.studies.figures import Chart, Gantt, Graph

Value = int | float | str | None


@dataclass(frozen=True)
class Text:
    """A paragraph of plain text, never markup."""

    text: str
    tone: Literal["plain", "caveat", "code"] = "plain"
    kind: Literal["text"] = "text"


@dataclass(frozen=True)
class Items:
    """A bulleted list."""

    items: Sequence[str]
    kind: Literal["items"] = "items"


@dataclass(frozen=True)
class Table:
    name: str
    """The stem of its exported files, unique in the document."""
    caption: str
    columns: Sequence[str]
    rows: Sequence[Sequence[Value]]
    kind: Literal["table"] = "table"


Block = Annotated[Text | Items | Table | Chart | Gantt | Graph, Field(discriminator="kind")]


@dataclass(frozen=True)
class Section:
    title: str
    blocks: Sequence[Block]


@dataclass(frozen=True)
class Document:
    title: str
    summary: Sequence[str]
    """A few sentences that open the report, and that the terminal shows."""
    sections: Sequence[Section]
    subtitle: str = ""

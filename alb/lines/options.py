"""What a user can say about how a line's file is laid out."""

from dataclasses import dataclass, field

from alb.tables.options import TableOptions

Column = str | int
"""A header, or a column's number from 1."""


@dataclass(frozen=True)
class ReadOptions(TableOptions):
    task: Column | None = None
    """The column of task names: its header, or its number from 1."""
    time: Column | tuple[Column, ...] | None = None
    """The column of times, or a list with one for each product model."""
    predecessors: Column | tuple[Column, ...] | None = None
    """The column or columns of predecessors, or none."""
    successors: Column | tuple[Column, ...] | None = None
    """The column or columns of successors, or none."""
    side: Column | None = None
    """The column of sides, or none to pass over one."""
    workers: Column | None = None
    """The column of crew sizes, or none to pass over one."""
    station: Column | None = None
    """The column of current stations, or none to pass over one."""
    columns: dict[str, Column] = field(default_factory=dict)
    """Any other column under the name that a problem knows, as in read.columns.tools=Werkzeuge."""
    arcs: str | None = None
    """A sheet or file of precedence arcs."""
    tools: str | None = None
    """A sheet or file of tools and their costs."""
    models: str | None = None
    """A sheet or file of product models and their shares."""
    skills: str | None = None
    """A sheet or file of skills and their costs."""
    samples: str | None = None
    """A sheet or file of observed times."""


DEFAULTS = ReadOptions()

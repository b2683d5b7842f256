"""What a suite hands back."""

from dataclasses import dataclass, field


@dataclass
class Table:
    title: str
    header: list[str]
    rows: list[list[str]] = field(default_factory=list)
    method: str = ""  # how the figures were measured, in a sentence or two
    misses: list[str] = field(default_factory=list)  # each target that was not met

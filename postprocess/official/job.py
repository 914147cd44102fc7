"""One run of cocopp, shared by several workers."""

from dataclasses import dataclass
from pathlib import Path

from ..palette import Style

FOLDER = "cocopp"


@dataclass(frozen=True)
class DrawingJob:
    scratch: Path
    styles: dict[str, Style]
    """By label."""
    functions: list[int]
    dimensions: list[int]
    groups: list[str]
    pdf: bool

    @property
    def data(self) -> Path:
        """Holds a folder for each label."""
        return self.scratch / "algorithms"

    @property
    def claims(self) -> Path:
        """Holds an empty file for each figure that a worker has begun."""
        return self.scratch / "claims"

    def output(self, share: int) -> Path:
        return self.scratch / f"share-{share}"

    def claim(self, figure: str) -> bool:
        """True for the first worker that asks."""
        try:
            (self.claims / figure).touch(exist_ok=False)
        except FileExistsError:
            return False
        return True

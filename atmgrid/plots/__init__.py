"""Pictures of a cube, and the page that gathers them."""

from .report import write_report

__all__ = ["write_report"]

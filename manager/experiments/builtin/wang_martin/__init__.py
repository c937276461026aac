"""Wang and Martin's study: the generated trials, the failure on real speech, and its repair."""

from manager.experiments.builtin.wang_martin.grid import plan
from manager.experiments.builtin.wang_martin.summary import summarise

__all__ = ["plan", "summarise"]

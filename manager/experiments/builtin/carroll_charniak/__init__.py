"""Carroll and Charniak's study: the worked example, both experiments, and real tag sequences."""

from manager.experiments.builtin.carroll_charniak.grid import plan
from manager.experiments.builtin.carroll_charniak.summary import summarise

__all__ = ["plan", "summarise"]

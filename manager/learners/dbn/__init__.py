"""Recursive dependency parsing by local links, after Savova & Peshkin (2005)."""

from manager.learners.dbn.options import DbnOptions
from manager.learners.protocol import LearnerInfo

INFO = LearnerInfo(
    name="dbn",
    summary="A dependency parser that links neighbours level by level (Savova & Peshkin).",
    options=DbnOptions,
    forms=("dependency",),
    test_forms=("dependency", "tags"),
)

"""The tables of a store, a file per noun. Only migrations create them."""

from models.base import Base
from models.corpus import Corpus, CorpusParent, CorpusTree, Problem
from models.experiment import Cell, Experiment
from models.grammar import Grammar, GrammarArray, Rule
from models.run import Iteration, Metric, Restart, Run, RunGrammar, RunTag
from models.tree import Gap, Tree, TreeChunk

__all__ = [
    "Base",
    "Cell",
    "Corpus",
    "CorpusParent",
    "CorpusTree",
    "Experiment",
    "Gap",
    "Grammar",
    "GrammarArray",
    "Iteration",
    "Metric",
    "Problem",
    "Restart",
    "Rule",
    "Run",
    "RunGrammar",
    "RunTag",
    "Tree",
    "TreeChunk",
]

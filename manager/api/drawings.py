"""Trees, drawn for a terminal, a page or a paper."""

from treebench.corpora.drawing import Drawn as Drawn
from treebench.corpora.drawing import draw_corpus as draw_corpus
from treebench.corpora.drawing import to_drawing as to_drawing
from treebench.corpora.drawing import tree_figure as tree_figure
from treebench.corpora.drawing import tree_text as tree_text
from treebench.corpora.editing.changes import draw_change as draw_change
from treebench.reports.document import ConstituencyTree as ConstituencyTree
from treebench.reports.document import DependencyTree as DependencyTree

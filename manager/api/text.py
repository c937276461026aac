"""Values as text, spelled as the command line and the reports spell them."""

from treebench.csvtext import write_csv as write_csv
from treebench.jsontext import to_json as to_json
from treebench.reporting.cells import metric_cell as metric_cell
from treebench.reports.text import cell_text as cell_text
from treebench.reports.text import counted as counted
from treebench.reports.text import listed as listed
from treebench.reports.text import printable as printable
from treebench.reports.text import shortened as shortened

"""`treebench corpus`: its commands, in the order in which the help lists them."""

from treebench.cli.common import make_app
from treebench.cli.corpus import deriving, editing, editing_by_hand, files, listing, stats
from treebench.cli.corpus.draw import draw
from treebench.cli.corpus.fields import fields
from treebench.cli.corpus.query import query
from treebench.cli.corpus.tabulate import tabulate

app = make_app()

app.command("import")(files.import_)
app.command()(deriving.generate)
app.command("list")(listing.list_)
app.command()(listing.show)
app.command()(query)
app.command()(draw)
app.command()(stats.stats)
app.command()(tabulate)
app.command()(fields)
app.command()(listing.problems)
app.command("filter")(deriving.filter_)
app.command()(deriving.sample)
app.command()(deriving.split)
app.command()(deriving.merge)
app.command()(deriving.convert)
app.command()(editing.edit)
app.command()(editing_by_hand.mark)
app.command()(editing_by_hand.marks)
app.command()(editing_by_hand.correct)
app.command()(editing_by_hand.corrections)
app.command()(files.export)
app.command()(listing.rename)
app.command()(listing.delete)

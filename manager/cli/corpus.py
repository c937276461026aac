"""`treebench corpus`: its commands, in the order in which the help lists them."""

from manager.cli import corpus_deriving, corpus_files, corpus_listing, corpus_stats
from manager.cli.common import make_app
from manager.cli.query import query

app = make_app("Import, query, derive and export corpora.")

app.command("import")(corpus_files.import_)
app.command()(corpus_deriving.generate)
app.command("list")(corpus_listing.list_)
app.command()(corpus_listing.show)
app.command()(query)
app.command()(corpus_stats.stats)
app.command()(corpus_listing.problems)
app.command("filter")(corpus_deriving.filter_)
app.command()(corpus_deriving.sample)
app.command()(corpus_deriving.split)
app.command()(corpus_deriving.merge)
app.command()(corpus_deriving.convert)
app.command()(corpus_files.export)
app.command()(corpus_listing.rename)
app.command()(corpus_listing.delete)

"""Put the pages together, behind the gate."""

import logging
import re
import shlex
from pathlib import PurePath
from typing import Any

from flask import Flask, Response, abort, request
from jinja2 import StrictUndefined
from markupsafe import Markup, escape
from werkzeug.exceptions import HTTPException

import treebench as tb
from treebench.web import figures, limits
from treebench.web.context import Settings, given, link, page, store
from treebench.web.gate import Gate
from treebench.web.messages import divert_notice, visible, worded
from treebench.web.pages import checking, corpora, editing, grammars, runs, search, studies, tables
from treebench.web.pages.searching import quoted

_FAILURES = {
    404: "There is no such page.",
    405: "This address only takes a form. Go back to the page that it was sent from.",
    413: f"That is more than the {limits.REQUEST_BYTES:,} bytes that a request may have.",
    500: "treebench failed unexpectedly. The terminal that runs it has the details.",
}


def create_app(settings: Settings, gate: Gate) -> Flask:
    app = Flask("treebench.web")
    app.extensions["treebench"] = settings
    app.config.update(
        MAX_CONTENT_LENGTH=limits.REQUEST_BYTES, MAX_FORM_MEMORY_SIZE=limits.REQUEST_BYTES
    )
    app.before_request(gate.check)
    app.before_request(_check_request)
    app.after_request(gate.seal)
    for part in (search, tables, checking, editing, corpora, runs, grammars, studies):
        app.register_blueprint(part.pages)
    app.add_url_rule("/report.css", view_func=report_style)
    app.register_error_handler(tb.TreebenchError, _expected_failure)
    app.register_error_handler(HTTPException, _refused)
    _set_up_templates(app, settings)
    logging.getLogger("treebench").addFilter(divert_notice)
    return app


def report_style() -> Response:
    return Response(tb.stylesheet(), mimetype="text/css")


def _set_up_templates(app: Flask, settings: Settings) -> None:
    app.jinja_options = {
        "autoescape": True,
        "finalize": _as_text,
        "undefined": StrictUndefined,
        "trim_blocks": True,
        "lstrip_blocks": True,
    }
    app.jinja_env.globals.update(
        program=shlex.join(settings.program),
        link=link,
        given=given,
        store=settings.store,
        counted=tb.counted,
        limits=limits,
    )
    app.jinja_env.filters.update(
        cell=tb.cell_text,
        shortened=tb.shortened,
        worded=worded,
        drawn=figures.drawn,
        place=_place,
        unbroken=_unbroken,
        quoted=quoted,
        field=lambda value: value if isinstance(value, str) else tb.to_json(value),
        moment=lambda time: time[:16].replace("T", " ") + " UTC",
    )


def _as_text(value: Any) -> Any:
    """What must come back from a form unchanged is escaped by the template, and so passes by."""
    return visible(value) if isinstance(value, str) and not isinstance(value, Markup) else value


def _unbroken(command: str) -> Markup:
    """A browser would end a line after the dashes of a flag."""
    escaped = str(escape(command))
    return Markup(re.sub(r"(?<= )--?[a-z][a-z-]*", r"<span>\g<0></span>", escaped))


def _place(thing: Any) -> str:
    """Where a tree or a problem was read."""
    return f"{tb.shortened(PurePath(thing.file).name, 40)}:{thing.line}" if thing.file else ""


def _check_request() -> None:
    if (request.content_length or 0) > limits.REQUEST_BYTES:
        abort(413)
    # The store would refuse it too, but only after the work.
    if request.method == "POST" and store().read_only:
        abort(403, "This workbench was started with `read_only`, so it changes nothing.")


def _expected_failure(error: tb.TreebenchError) -> tuple[str, int]:
    return page("failure", message=str(error)), 404 if isinstance(error, tb.NotFoundError) else 400


def _refused(error: HTTPException) -> tuple[str, int]:
    status = error.code or 500
    return page("failure", message=_FAILURES.get(status, error.description)), status

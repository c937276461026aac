"""The gate, the limits, and text that must stay text."""

import json
import re
import socket
import threading
from contextlib import closing
from html.parser import HTMLParser

import psutil
import pytest

import treebench as tb
from tests.processes import dump, posix_only, wait_until
from tests.web.client import Client, serving, target
from treebench.web import limits

NO_COOKIE = {"Cookie": None}
WRITES = {
    "/?corpus=talk&where=wh": {"name": "new"},
    "/mark?corpus=talk&tree=1": {"label": "odd"},
    "/correct?corpus=talk&tree=1": {"text": "(S (NN fly))"},
    "/corpus/corrections?corpus=talk": {"name": "fixed"},
    "/corpus/edit?corpus=talk": {"name": "edited", "script": "VP=v\n\nrelabel v XP"},
    "/run?run=1": {"name": "best"},
    "/runs": {"run": "2", "tags": "paper"},
}
WORD = "</textarea>\"'><blink>{{7*7}}&amp;`x`"
ENDLESS = target("/", corpus="long", pattern="/^(a|aa)+$/")


@posix_only
def test_serve_prints_its_address_listens_on_loopback_and_stops_quietly(cli):
    server = cli.start("serve", "--port", 0, "--no-browser")
    try:
        client = Client(server.stdout.readline().strip())
        assert re.fullmatch(r"http://127\.0\.0\.1:\d+/\?token=[\w-]{32}", client.address)
        listening = [c for c in psutil.Process(server.pid).net_connections() if not c.raddr]
        assert [tuple(each.laddr) for each in listening] == [("127.0.0.1", client.port)]
        for path in ("/", "/corpora", "/runs", "/live", "/grammars", "/experiments", "/suites"):
            assert client.get(path).status == 200, path
        assert client.get("/runs").commands == [f"treebench --db {cli.db} run list --sort -run"]
        assert "another --port" in cli("serve", "--port", client.port, status=1).stderr
    finally:
        server.terminate()
        out, errors = server.communicate()
    assert (server.returncode, out, client.token in errors) == (0, "", False)
    assert not cli.db.exists()


def test_nothing_is_shown_without_this_starts_token(web, filled):
    with serving(filled) as other:
        stale = {"Cookie": f"treebench-{web.port}={other.token}"}
    for path in ("/", "/runs", "/static/workbench.js", "/report.css", "/no-such-page"):
        for answer in (
            web.get(path, NO_COOKIE),
            web.get(path, stale),
            web.get(path, NO_COOKIE, token="é"),
        ):
            assert (answer.status, "Set-Cookie" in answer.headers) == (403, False)
            assert answer.text.startswith("Open the address")
        assert web.get(path).status == (404 if "such" in path else 200)


def test_the_token_becomes_a_cookie_for_the_port_that_the_browser_sees(web):
    tunnel = {"Host": "localhost:9000", "Sec-Fetch-Dest": "document"}
    answer = web.get("/runs", tunnel | NO_COOKIE, token=web.token, sort="seed")
    assert (answer.status, answer.headers["Location"]) == (303, "/runs?sort=seed")
    cookie, *attributes = answer.headers["Set-Cookie"].split("; ")
    assert cookie.startswith("treebench-9000=") and "HttpOnly" in attributes
    sent = tunnel | {"Cookie": cookie, "Origin": "http://localhost:9000"}
    assert web.post("/run?run=1", sent, name="tunnelled").status == 303


def test_the_address_given_to_a_browser_works_once(web):
    token = web.invitation().partition("token=")[2]
    assert [web.get("/", NO_COOKIE, token=token).status for _ in range(2)] == [200, 403]


@pytest.mark.parametrize("host", ["example.test", "127.0.0.1.example.test", "localhost:80@x.test"])
def test_a_foreign_host_header_is_refused_even_with_the_token(web, host):
    assert web.get("/", {"Host": host}, token=web.token).status == 403


def test_only_our_own_pages_can_write(web, filled):
    before = dump(filled.path)
    for headers in (
        {"Origin": "http://example.test"},
        {"Origin": f"http://127.0.0.1:{web.port + 1}"},
        {"Origin": "null"},
        {"Origin": None},
        {"Sec-Fetch-Site": "same-site"},
    ):
        assert {web.post(path, headers, **form).status for path, form in WRITES.items()} == {403}
    assert web.get("/", {"Sec-Fetch-Site": "same-site", "Sec-Fetch-Dest": "image"}).status == 403
    for path, form in WRITES.items():
        web.get(f"{path}{'&' if '?' in path else '?'}{target('', **form)[1:]}")
    assert dump(filled.path) == before
    assert {web.post(path, **form).status for path, form in WRITES.items()} == {303}


def test_read_only_offers_no_write_and_takes_none(filled):
    before = dump(filled.path)
    with tb.open_store(filled.path, read_only=True) as store, serving(store) as web:
        for path, form in WRITES.items():
            answer = web.post(path, **form)
            assert (answer.status, "serve --read-only" in answer.text) == (403, True)
        for path in (
            "/?corpus=talk&where=wh",
            "/run?run=1",
            "/runs",
            "/correct?corpus=talk&tree=1",
        ):
            assert 'method="post"' not in web.get(path).source
    assert dump(filled.path) == before


def test_a_request_cannot_name_a_file(web, cli):
    file = cli.write("mine.py", f"open({str(cli.folder / 'ran')!r}, 'w')  # private words")
    for name in (str(file), f"hf:{cli.folder}"):
        for path, field in [
            ("/", "corpus"), ("/grammar", "grammar"), ("/experiment", "experiment"),
            ("/suite", "suite"), ("/run", "run"), ("/run/file", "name"),
        ]:  # fmt: skip
            assert web.get(path, **{"run": 3, field: name}).status == 404
        for answer in (
            web.get("/corpus/edit", corpus="talk", script=name),
            web.get("/grammar", grammar="wh-goal", sentence=name, file=name),
            web.get("/", corpus="talk", pattern=name, macros=name, plugin=name),
            web.get("/download", corpus="talk", format=name),
        ):
            assert answer.status < 500 and "private words" not in answer.source
    assert web.get("/static/../app.py").status == 404
    assert not (cli.folder / "ran").exists()


def test_a_request_that_is_too_large_is_refused_unread(web):
    headers = {"Content-Length": str(limits.REQUEST_BYTES + 1)}
    answer = web.finish(web.begin("POST", "/correct?corpus=talk&tree=1", b"", headers))
    assert (answer.status, "1,048,576 bytes" in answer.text) == (413, True)


def test_an_address_can_have_64_kib(web):
    assert "of 200" in web.get("/", corpus="talk", pattern="NP" + " " * 65_000).text
    assert web.get("/", corpus="talk", pattern="NP" + " " * 2**16).status == 414


def test_what_is_too_large_for_a_page_is_cut_and_says_so(web, filled, cli):
    leaves = " ".join(f"(NN w{n})" for n in range(limits.DRAWN_NODES // 2))
    tb.import_corpus(filled, "wide", cli.write("wide.mrg", f"(S {leaves})"))
    page = web.get("/", corpus="wide", pattern="NN")
    assert "With 2,001 nodes, this is too large" in page.text and "<svg" not in page.source
    assert page.all(r'id="match-(\d+)"')[-1] == "50" and "and more" in page.text
    table = web.get("/table", corpus="wide", pattern="NN=n", by="n.words")
    assert "The first 500 of 1,000 rows" in table.text and table.source.count("<tr>") == 501
    for path in ("/compare", "/report"):
        assert "room for 20 runs" in web.get(path, run=range(limits.COMPARED_RUNS + 1)).text


@pytest.mark.parametrize("value", ["-1", "9" * 30, "\0", "x", "\N{ARABIC-INDIC DIGIT ONE}"])
def test_a_bad_value_in_any_field_gets_a_message(web, value):
    fields = {"/": "corpus start tree match where", "/runs": "page sort where experiment",
              "/compare": "run", "/table": "by among", "/corpus/problems": "kind page",
              "/grammar": "grammar parses sentence", "/corpus/edit": "script", "/run": "run",
              "/report": "run", "/download": "format", "/experiment": "experiment",
              "/suite": "suite", "/run/file": "name", "/corpus/marks": "page"}  # fmt: skip
    usual = {"corpus": "talk", "grammar": "wh-goal", "sentence": "x", "run": 3}
    for path, names in fields.items():
        for name in names.split():
            answer = web.get(path, **usual | {name: value})
            assert answer.status < 500, (path, name)


@pytest.fixture
def long_word(store, cli):
    tb.import_corpus(store, "long", cli.write("long.mrg", f"(S (NN {'a' * 80}b))"))
    return store


def searching():
    return sum("_cancel_on_hang_up" in thread.name for thread in threading.enumerate())


def test_a_slow_search_is_stopped_at_the_time_limit(long_word):
    with serving(long_word, timeout=0.2) as web:
        assert "stopped after 0.2 s" in (text := web.get(ENDLESS).text)
        assert "raise treebench serve --timeout" in text
        assert "stopped after" in web.post(ENDLESS, name="saved").text


def test_a_slow_search_blocks_nothing_and_ends_when_its_browser_hangs_up(long_word):
    with serving(long_word, timeout=600) as web:
        wait_until(lambda: not searching())
        with closing(web.begin("GET", ENDLESS)) as slow:
            wait_until(searching)
            assert "1 node in 1 tree" in web.get("/", pattern="NN").text
            with tb.track(long_word, "lstm") as run:
                run.log(loss=1)
            assert "finished" in web.get("/runs").text
            slow.sock.shutdown(socket.SHUT_WR)
            assert "cancelled" in web.finish(slow).text


def test_one_search_too_many_replaces_the_oldest(long_word, monkeypatch):
    monkeypatch.setattr(limits, "SEARCHES_AT_ONCE", 1)
    with serving(long_word, timeout=600) as web:
        wait_until(lambda: not searching())
        oldest = web.begin("GET", ENDLESS)
        wait_until(searching)
        assert "1 node in 1 tree" in web.get("/", pattern="NN").text
        assert "cancelled" in web.finish(oldest).text


class Elements(HTMLParser):
    def __init__(self, source):
        super().__init__()
        self.names = set()
        self.feed(source)

    def handle_starttag(self, tag, attrs):
        self.names |= {tag, *(name for name, _ in attrs)}


def assert_shown_as_text(word, page):
    assert page.status == 200 and word in page.text
    assert not Elements(page.source).names & {"blink", "style", "onload"}
    assert "default-src 'none'; script-src 'self'" in page.headers["Content-Security-Policy"]


def test_awkward_text_stays_text_on_the_pages_of_corpora_and_runs(store, cli):
    word = WORD
    name = f"../{word} ?#%2F"
    trees = f"(S (NN {word}) ({word} a\u202eb) (NP (-NONE- *T*-1)))"
    tb.import_corpus(store, name, cli.write("<blink>.mrg", trees))
    for seed in range(2):
        with tb.track(store, "lstm", corpus=name, options={word: f"{word}{seed}"}) as run:
            run.result(accuracy=seed)
    with serving(store) as web:
        here = {"corpus": name, "tree": 1}
        assert web.post(target("/mark", **here), label=f"odd={word}").status == 303
        assert web.post(target("/correct", **here), text=f"(S (X {word}))", note=word).status == 303
        assert web.post("/run?run=1", name=word, tags=word, note=word).status == 303
        views = ["/", "/correct", "/corpora", "/corpus", "/corpus/problems", "/corpus/marks"]
        pages = [web.get(path, **here) for path in [*views, "/corpus/corrections"]]
        pages += [web.get(path, run=[1, 2]) for path in ("/runs", "/run", "/compare")]
        pages += [
            web.get("/table", **here, by="text"),
            web.get("/", **here, pattern=word, where=word),
        ]
        pages += [web.get("/corpus/edit", **here, script="NN=n\n\nrelabel n X")]
        for each in pages:
            assert_shown_as_text(word, each)
        saved = web.get("/download", **here, format="csv")
        assert re.fullmatch(r"attachment; filename=[\w.-]+", saved.headers["Content-Disposition"])
        assert "a\\u202eb" in pages[0].text and "\u202e" not in pages[0].source
        (marked,) = pages[5].all(r'class="choices"><a href="([^"]*)"')
        assert "1 tree of 1" in web.get(marked).text


def test_awkward_text_stays_text_in_grammars_experiments_suites_and_reports(store, cli):
    tb.import_corpus(store, WORD, cli.write("odd.mrg", f"(S (NN {WORD}) (VB go))\n" * 4))
    tb.import_grammar(store, WORD, cli.write("rules.txt", tb.grammar_text(store, "wh-goal")))
    tb.cross_validate(store, "pfsta", WORD, folds=2, name=WORD, restarts=1, jobs=1)
    sides = {WORD: 1, "other": -1}
    for name in (f"new {WORD}", WORD):
        tb.create_suite(store, name, [tb.Condition(WORD, WORD, *s, s[0]) for s in sides.items()])
    rows = (json.dumps({"item": WORD, "condition": c, "logp": -2 - w}) for c, w in sides.items())
    scores = cli.write("scores.jsonl", "\n".join(rows))
    tb.score_suite(store, WORD, scores=scores, model_name=WORD)
    with serving(store) as web, tb.track(store, WORD, name=WORD) as running:
        running.attach(scores, WORD)
        named = dict.fromkeys(("corpus", "grammar", "experiment", "suite"), WORD)
        for path in (
            "/corpus/statistics", "/grammars", "/grammar", "/experiments", "/experiment",
            "/experiment/progress", "/suites", "/suite", "/live", "/run", "/report",
        ):  # fmt: skip
            assert_shown_as_text(WORD, web.get(path, **named, run=3))
        assert_shown_as_text(WORD, web.get("/suite", suite=f"new {WORD}"))
        assert_shown_as_text(WORD, web.get("/grammar", **named, sentence=f"(* {WORD} V)"))


def test_an_attached_page_is_saved_and_never_shown(web):
    answer = web.get("/run/file", run=3, name="page.html")
    assert (answer.source, answer.headers["Content-Type"]) == (
        "<b>weights</b>",
        "application/octet-stream",
    )
    assert answer.headers["Content-Disposition"].startswith("attachment")

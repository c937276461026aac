"""The learner through the command line."""

import treebench as tb


def test_a_run_is_learned_compared_and_repeated_without_its_constraints_file(cli, store):
    tb.generate_corpus(store, "cc", grammar="carroll-charniak", words=10_000)
    file = cli.write("more.txt", "forbid . *\nallow . verb\nforbid pron prep\n")
    flags = ("--constraints", "carroll-charniak", "--constraints", file.name, "--root", ".")
    search = ("--restarts", 2, "--prune", "mdl", "--max-length", 10, "--test", "cc")
    run = cli.json("learn", "depgrammar", "cc", *flags, *search)
    assert run["metrics"]["test_directed"] > run["metrics"]["test_next_word_accuracy"]
    difference = cli.json("grammar", "diff", run["grammar"], "carroll-charniak")
    assert (difference["extra"], difference["missing"]) == ([], [])
    assert (difference["precision"], difference["recall"]) == (1, 1)
    file.unlink()
    assert tb.rerun(store, run["run"]).same

"""The learner through the command line."""


def test_a_run_is_learned_compared_and_repeated_without_its_constraints_file(cli):
    cli("corpus", "generate", "cc", "--grammar", "carroll-charniak", "--words", 10_000)
    file = cli.write("more.txt", "forbid . *\nallow . verb\nforbid pron prep\n")
    flags = ("--constraints", "carroll-charniak", "--constraints", file.name, "--root", ".")
    search = ("--restarts", 2, "--prune", "mdl", "--max-length", 10, "--test", "cc")
    run = cli.json("learn", "depgrammar", "cc", *flags, *search)
    assert run["metrics"]["test_directed"] > run["metrics"]["test_next_word_accuracy"]
    difference = cli.json("grammar", "diff", run["grammar"], "carroll-charniak")
    assert (difference["extra"], difference["missing"]) == ([], [])
    assert (difference["precision"], difference["recall"]) == (1, 1)
    file.unlink()
    cli("run", "rerun", run["run"])
    assert cli.json("run", "show", run["run"] + 1)["log_likelihood"] == run["log_likelihood"]

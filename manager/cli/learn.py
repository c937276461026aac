"""`treebench learn`: a command for each learner, made from its declaration of options."""

import inspect
import sys
from collections.abc import Callable
from contextlib import redirect_stdout
from typing import Annotated, Any, Literal

import typer
from typer.core import TyperGroup

import treebench as tb
from treebench.cli.common import AsJson, Jobs, Seed, current_store, make_app
from treebench.cli.output import warn
from treebench.cli.progress import watching


class _Learners(TyperGroup):
    """Makes a command only when it is called, so that no learner waits for another to load."""

    def list_commands(self, ctx: Any) -> list[str]:
        return [info.name for info in tb.list_learners()]

    def get_command(self, ctx: Any, cmd_name: str) -> Any:
        if cmd_name.startswith("-"):
            return None
        single = make_app()
        single.command(cmd_name, context_settings=app.info.context_settings)(
            _command(tb.learner_info(cmd_name))
        )
        return typer.main.get_command(single)


app = make_app(cls=_Learners)
app.callback()(lambda: None)


def _command(info: tb.LearnerInfo) -> Callable[..., None]:
    def command(
        corpus: Annotated[str, typer.Argument(help="The corpus to learn from.")],
        seed: Seed = 0,
        restarts: Annotated[
            int, typer.Option(metavar="N", help="How many starts to try. The best is kept.")
        ] = info.restarts,
        test: Annotated[
            str | None, typer.Option(metavar="CORPUS", help="Evaluate the result on this corpus.")
        ] = None,
        suites: Annotated[
            list[str] | None,
            typer.Option(
                "--suite", metavar="NAME", help="Score the result on it. May be repeated."
            ),
        ] = None,
        folds: Annotated[
            int | None,
            typer.Option(metavar="K", help="Cross-validate: K runs, stored as an experiment."),
        ] = None,
        name: Annotated[
            str | None, typer.Option(help="A name for the run, or with --folds the experiment.")
        ] = None,
        jobs: Jobs = None,
        as_json: AsJson = False,
        **options: Any,
    ) -> None:
        # A flag that can be repeated arrives as None when it is not given at all.
        options = {key: value for key, value in options.items() if value is not None}
        options |= {"seed": seed, "restarts": restarts, "name": name, "jobs": jobs}
        options |= {"suites": suites} if suites else {}
        if folds is None:
            _learn(info.name, corpus, as_json, test=test, **options)
        elif test is None:
            _cross_validate(info.name, corpus, as_json, folds=folds, **options)
        else:
            raise tb.UsageError("Choose either --test or --folds.")

    corpus, *shared, _ = inspect.signature(command).parameters.values()
    own = [_parameter(option) for option in info.option_schema]
    parameters = [corpus, *own, *shared]
    command.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    command.__annotations__ = {each.name: each.annotation for each in parameters}
    command.__doc__ = f"{info.summary}\n\nExample: treebench learn {info.name} eve --seed 1"
    return command


def _parameter(option: tb.Option) -> inspect.Parameter:
    kind: Any = Literal[option.choices] if option.choices else option.kind
    default = option.default
    if kind is tuple:
        kind, default = list[str], list(default or ()) or None
    flag = f"{option.flag}/--no-{option.flag[2:]}" if kind is bool else option.flag
    metavar = "GRAMMAR" if option.names_grammar else {int: "N", float: "X"}.get(kind)
    kind = kind | None if default is None else kind
    annotation: Any = Annotated[kind, typer.Option(flag, help=option.help, metavar=metavar)]
    way = inspect.Parameter.POSITIONAL_OR_KEYWORD
    return inspect.Parameter(option.name, way, default=default, annotation=annotation)


def _learn(learner: str, corpus: str, as_json: bool, **arguments: Any) -> None:
    from treebench.cli.run.views import print_result

    # What a plug-in prints must not get into the JSON.
    with watching(f"Learning {learner}") as watch, redirect_stdout(sys.stderr):
        run = tb.learn(current_store(), learner, corpus, watch=watch, **arguments)
    print_result(run, as_json)
    _warn_of_namesakes(run)


def _warn_of_namesakes(run: "tb.RunHistory") -> None:
    runs = tb.list_runs(current_store(), metrics=()) if run.name else ()
    if other := next((x for x in runs if x.name == run.name and x.run != run.run), None):
        warn(
            f"Warning: run {other.run} is named {run.name!r} too, so each must be given by its "
            f"number. To rename that one: treebench run annotate {other.run} --name NEW"
        )


def _cross_validate(learner: str, corpus: str, as_json: bool, **arguments: Any) -> None:
    from treebench.cli.experiment.views import print_status

    with watching(f"Cross-validating {learner}") as watch:
        status = tb.cross_validate(current_store(), learner, corpus, watch=watch, **arguments)
    print_status(status, as_json)

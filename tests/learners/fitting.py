"""Drive a learner's `fit` as the runner does, with no store."""


def run_to_end(fitting):
    """The steps, and the outcome."""
    steps = []
    while True:
        try:
            steps.append(next(fitting))
        except StopIteration as end:
            return steps, end.value

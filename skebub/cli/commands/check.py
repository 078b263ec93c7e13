import skebub
from skebub.cli import options
from skebub.cli.output import Output


def command(
    model: options.ModelArgument,
    scenario: options.ScenarioFile = None,
    settings: options.Settings = None,
    json: options.Json = False,
) -> None:
    """Check a model, and a scenario, for mistakes."""
    Output(json).show(skebub.check(options.load_model(model, settings), scenario))

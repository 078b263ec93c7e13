import skebub
from skebub.cli import options
from skebub.cli.output import Output


def command(json: options.Json = False) -> None:
    """List the bundled models and scenarios."""
    Output(json).show(skebub.examples())

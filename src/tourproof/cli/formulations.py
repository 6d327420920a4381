"""`tourproof formulations`."""

import click

from tourproof.cli import options as arg
from tourproof.cli.output import print_json, reporting_errors, say


@click.command()
@arg.as_json
def formulations(as_json: bool) -> None:
    """List the formulations, their components and switches."""
    from tourproof.api.catalogue import catalogue

    with reporting_errors(as_json):
        listed = catalogue()
    if as_json:
        print_json(listed)
        return
    for name, each in listed.items():
        say(f"{name}: {each['summary']}")
        switches = (f"{key}={_shown(value)}" for key, value in each["switches"].items())
        say(f"  switches  {' '.join(switches)}")
        width = max(map(len, each["families"]))
        for family, components in each["families"].items():
            if components:
                say(
                    f"  {family:<{width}}  {', '.join(components)}{' (in part)' * (family in each['partly'])}"
                )
        if refused := [family for family, components in each["families"].items() if not components]:
            say(f"  refuses  {', '.join(refused)}")
        say()
    say("The first component is the default. Choose with --component FAMILY=NAME and --option SWITCH=VALUE.")


def _shown(value: object) -> object:
    return ("on" if value else "off") if isinstance(value, bool) else value

"""Messages for the user. They go to standard error, which leaves standard output for results."""

import click


def say(message: str) -> None:
    click.echo(message, err=True)


def warn(message: str) -> None:
    say(f"Warning: {message}")

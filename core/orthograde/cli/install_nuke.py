import click

from orthograde.cli.messages import say


@click.command("nuke")
@click.option(
    "--to",
    "folder",
    metavar="FOLDER",
    help="A folder on a studio's NUKE_PATH. Default: the .nuke folder in your home.",
)
def command(folder: str | None) -> None:
    """Add the OrthoGrade node to Nuke 13 to 17.

    This copies the plug-in, adds it to the folder's init.py, and records which Python has OrthoGrade.
    Run it again after upgrading or moving OrthoGrade.
    """
    from orthograde.hosts.nuke_install import install_plugin, user_folder

    target = install_plugin(folder or user_folder())
    say(f"Installed the Nuke plug-in in {target}")
    if folder:
        say(f"{target.parent} must be on NUKE_PATH.")
    say("Restart Nuke, press Tab and type OrthoGrade.")

import click

from orthograde.cli.messages import say


@click.command("ofx")
@click.option(
    "--to",
    "folder",
    metavar="FOLDER",
    help="A folder on OFX_PLUGIN_PATH. Default: the system's OpenFX folder, which needs an administrator.",
)
def command(folder: str | None) -> None:
    """Add the OrthoGrade effect to Resolve, Flame, Natron and other OpenFX hosts.

    This copies the plug-in, and records which Python has OrthoGrade. Run it again after upgrading or moving
    OrthoGrade.
    """
    from orthograde.hosts.ofx_install import install_bundle, standard_folder

    target = install_bundle(folder or standard_folder())
    say(f"Installed the OpenFX plug-in in {target}")
    if target.parent != standard_folder():
        say(f"{target.parent} must be on OFX_PLUGIN_PATH.")
    say("Restart the host, and look for OrthoGrade among its OpenFX effects.")

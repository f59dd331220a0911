"""orthograde install"""

import click

from orthograde.cli import install_nuke, install_ofx

command = click.Group(
    "install", [install_nuke.command, install_ofx.command], help="Set up the Nuke node or the OpenFX plug-in."
)

"""Nuke runs this only when it has a user interface."""

import nuke

nuke.menu("Nodes").addCommand("Color/OrthoGrade", "import orthograde_nuke; orthograde_nuke.create()")

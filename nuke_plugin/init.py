"""Nuke runs this at every start, on the farm too. It only makes `import orthograde_nuke` work."""

import os
import sys

import nuke

# Nuke has done this already, unless the folder was added with addToSysPath=False.
sys.path.extend(
    folder
    for folder in nuke.pluginPath()
    if folder not in sys.path and os.path.isdir(os.path.join(folder, "orthograde_nuke"))
)

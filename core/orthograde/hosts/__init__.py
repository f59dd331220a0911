"""Setting up the Nuke node and the OpenFX plug-in on a machine."""

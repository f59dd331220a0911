"""Finding the files that the build put beside the Python modules."""

from pathlib import Path


def built_file(pattern: str) -> Path | None:
    """Return the first match of a glob pattern below the package's folder, or None."""
    if found := next(Path(__file__).parent.glob(pattern), None):
        return found
    # An editable install keeps built files in site-packages, away from the sources.
    from importlib import metadata

    try:
        folder = Path(str(metadata.distribution("orthograde").locate_file("orthograde")))
    except metadata.PackageNotFoundError:
        return None
    return next(folder.glob(pattern), None)


def nuke_plugin_folder() -> Path:
    """Return the folder that Nuke loads: inside the package, or in the checkout for an editable install."""
    package = Path(__file__).parent
    return (
        package / "nuke_plugin" if (package / "nuke_plugin").is_dir() else package.parents[1] / "nuke_plugin"
    )

"""Starting the app."""

import signal
import sys
from collections.abc import Sequence

from PySide6.QtCore import QSettings, Qt
from PySide6.QtWidgets import QApplication

from orthograde.app import theme
from orthograde.app.model.background import sentence
from orthograde.app.window import Window
from orthograde.media.spaces import Spaces


def run(paths: Sequence[str], spaces: Spaces) -> int:
    """Show the window until it is closed, and return the exit status."""
    spaces.names()  # a config that does not load is an error of the command
    application = QApplication(["OrthoGrade"])
    theme.apply(application)
    window = Window(
        spaces, QSettings(QSettings.Format.IniFormat, QSettings.Scope.UserScope, "OrthoGrade", "app")
    )
    sys.excepthook = lambda _kind, error, _traceback: window.banner.error(sentence(error))
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # Python would not see Ctrl-C until the next event
    # Left to Python's own exit, it would keep OpenImageIO's module alive, which then prints pages of leaks.
    window.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    window.show()
    window.opening.given(paths)
    try:
        return application.exec()
    finally:
        sys.excepthook = sys.__excepthook__

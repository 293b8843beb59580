"""Qt's translation call, under the plugin's own context."""

from qgis.PyQt.QtCore import QCoreApplication


def tr(text: str) -> str:
    """Return text in the user's language, if there is a translation."""
    return QCoreApplication.translate("Quakefolio", text)

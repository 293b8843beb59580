"""Quakefolio: what earthquakes will cost a city's buildings. The library is `quakefolio.core`."""


def classFactory(iface: object) -> object:
    """Return the plugin. QGIS calls this; nothing else here may import QGIS."""
    from .plugin.plugin import QuakefolioPlugin

    return QuakefolioPlugin(iface)

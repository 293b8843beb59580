"""The plugin's life in QGIS. This module must import even where the engine cannot."""

from __future__ import annotations

from typing import Any

from qgis.core import Qgis, QgsApplication, QgsMessageLog

from .dependencies import what_is_missing


class QuakefolioPlugin:
    """Adds the Processing provider, or explains why it cannot."""

    def __init__(self, iface: Any) -> None:
        self._iface = iface  # None under qgis_process
        self._provider: Any = None

    def initProcessing(self) -> None:
        if self._provider is not None:
            return
        problem = what_is_missing()
        if problem:
            QgsMessageLog.logMessage(problem, "Quakefolio", Qgis.MessageLevel.Critical)
            if self._iface:
                self._iface.messageBar().pushMessage(
                    "Quakefolio", problem, Qgis.MessageLevel.Critical, 0
                )
            return
        from .processing.provider import QuakefolioProvider

        self._provider = QuakefolioProvider()
        QgsApplication.processingRegistry().addProvider(self._provider)

    def initGui(self) -> None:
        self.initProcessing()

    def unload(self) -> None:
        if self._provider is not None:
            QgsApplication.processingRegistry().removeProvider("quakefolio")
            self._provider = None

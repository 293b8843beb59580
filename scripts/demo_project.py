"""Run vancouver-200 through the zipped plugin, and save a QGIS project of the results.

Each run is a background task, as in QGIS's own dialog.
"""

import argparse
import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from zipfile import ZipFile

import qgis.utils
from qgis.core import (
    QgsApplication,
    QgsProcessingAlgRunnerTask,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProject,
    QgsReferencedRectangle,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QEventLoop


class PrintedFeedback(QgsProcessingFeedback):
    """Shows the algorithm's log on the terminal."""

    failed = False

    def pushInfo(self, text: str) -> None:
        print(text, flush=True)

    def pushWarning(self, text: str) -> None:
        self.pushInfo(f"Warning: {text}")

    def reportError(self, text: str, fatal: bool = False) -> None:
        self.failed = True
        self.pushInfo(f"Error: {text}")

    def setProgressText(self, text: str) -> None:
        self.pushInfo(f"{text}...")


def install(archive: Path) -> None:
    """Unpack the zip into the profile, and start it as QGIS does."""
    plugins = Path(QgsApplication.qgisSettingsDirPath()) / "python" / "plugins"
    with ZipFile(archive) as opened:
        opened.extractall(plugins)
    sys.path.insert(0, str(plugins))
    qgis.utils.plugin_paths = [str(plugins)]
    qgis.utils.updateAvailablePlugins()
    if not (qgis.utils.loadPlugin("quakefolio") and qgis.utils.startProcessingPlugin("quakefolio")):
        sys.exit("The plugin did not start.")


def run_in_background(parameters: dict[str, object], project: QgsProject) -> dict[str, str]:
    """Run the risk algorithm as a task, and wait for its outputs."""
    algorithm = QgsApplication.processingRegistry().algorithmById("quakefolio:risk")
    context, feedback, waiting, outputs = (
        QgsProcessingContext(),
        PrintedFeedback(),
        QEventLoop(),
        {},
    )
    context.setProject(project)
    task = QgsProcessingAlgRunnerTask(algorithm, parameters, context, feedback)
    task.executed.connect(lambda _, results: (outputs.update(results), waiting.quit()))
    QgsApplication.taskManager().addTask(task)
    waiting.exec()
    return sys.exit("The run failed.") if feedback.failed or not outputs else outputs


def demonstrate(folder: Path, runs: int, years: int | None) -> None:
    """Load the example's layers, run them, and save the project."""
    from quakefolio.core.examples import write_example

    project, job = QgsProject.instance(), write_example("vancouver-200", folder)
    inputs = project.layerTreeRoot().addGroup("Inputs")
    inputs.setItemVisibilityChecked(False)
    layers = {}
    for parameter, file, name in (
        ("BUILDINGS", "buildings", "buildings"),
        ("AREAS", "areas", "areas"),
        ("FAULTS", "zones", "faults"),
        ("SOURCES", "zones", "zones"),
    ):
        layers[parameter] = QgsVectorLayer(f"{folder / file}.gpkg|layername={name}", name.title())
        inputs.addLayer(project.addMapLayer(layers[parameter], False))
    town = layers["AREAS"]
    project.setCrs(town.crs())
    view = QgsReferencedRectangle(town.extent().buffered(200), town.crs())
    project.viewSettings().setDefaultViewExtent(view)
    for _ in range(runs):
        outputs = run_in_background(
            {**layers, "JOB": str(job), "YEARS": years, "OUTPUT": str(folder / "results")}, project
        )
    if not project.write(str(folder / "vancouver-200.qgz")):
        sys.exit(f"The project was not saved: {project.error()}")
    print(f"\nQGIS project: {project.fileName()}\nReport:       {outputs['REPORT']}")
    project.clear()


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("zip", type=Path)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--runs", type=int, default=1)
    parser.add_argument("--years", type=int)
    options = parser.parse_args()
    with TemporaryDirectory() as profile:
        application = QgsApplication([], False, profile)
        application.initQgis()
        install(options.zip)
        demonstrate(options.folder.resolve(), options.runs, options.years)
        qgis.utils.unloadPlugin("quakefolio")
        application.exitQgis()

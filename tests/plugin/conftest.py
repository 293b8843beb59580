import pytest
from qgis.core import QgsProject

import quakefolio
from quakefolio.core.examples import write_example


@pytest.fixture
def plugin(qgis_iface, qgis_processing):
    started = quakefolio.classFactory(qgis_iface)
    started.initGui()
    yield started
    started.unload()
    QgsProject.instance().clear()


@pytest.fixture(scope="session")
def example(tmp_path_factory):
    """The folder of vancouver-200, whose job is cut short."""
    job = write_example("vancouver-200", tmp_path_factory.mktemp("example"))
    text = (
        job.read_text()
        .replace("500000", "10000")
        .replace("[intensity]", "[intensity]\ncell_m = 500")
    )
    job.write_text(text)
    return job.parent

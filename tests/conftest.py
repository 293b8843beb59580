"""Registers the checkout as the package `quakefolio`, whatever its folder is called."""

import sys
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
spec = spec_from_file_location(
    "quakefolio", ROOT / "__init__.py", submodule_search_locations=[str(ROOT)]
)
sys.modules["quakefolio"] = module_from_spec(spec)
spec.loader.exec_module(sys.modules["quakefolio"])

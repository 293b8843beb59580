"""Results folders: they appear whole, and never replace anything but earlier results."""

import json
import os
import shutil
import uuid
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from ..errors import InputError

SUMMARY = "summary.json"
# What a run writes, and what QGIS and file managers leave beside it.
_OURS = (
    SUMMARY,
    "job.toml",
    "report.html",
    "results.gpkg",
    "inputs.gpkg",
    "*.gpkg-wal",
    "*.gpkg-shm",
    "*.aux.xml",
    ".DS_Store",
    "Thumbs.db",
    *(
        f"intensity/{stem}.{end}"
        for stem in ("shaking_*", "controlling_*", "scenario_*")
        for end in ("tif", "qml")
    ),
)


def holds_results(folder: Path) -> bool:
    """Return whether a run wrote this folder."""
    try:
        summary = json.loads((folder / SUMMARY).read_text(encoding="utf-8"))
    except (OSError, ValueError):
        return False
    return isinstance(summary, dict) and {"format", "analysis", "total_value"} <= summary.keys()


def is_free(folder: Path) -> bool:
    """Return whether a folder is absent or empty."""
    return not folder.exists() or (folder.is_dir() and not any(folder.iterdir()))


def check_destination(folder: Path, inputs: Iterable[Path]) -> None:
    """Refuse a folder whose replacement would lose something, or that cannot be written."""
    folder = folder.resolve()
    nearest = next(path for path in (folder, *folder.parents) if path.exists())
    if not nearest.is_dir() or not os.access(nearest, os.W_OK):
        raise InputError(f"Results: {nearest} is not a folder that can be written. Choose another.")
    if is_free(folder):
        return
    ours = {path for pattern in _OURS for path in folder.glob(pattern)} | {folder / "intensity"}
    ours = ours - set(inputs) if holds_results(folder) else set()
    if other := next((path for path in folder.rglob("*") if path not in ours), None):
        raise InputError(
            f"Results: {folder} holds {other.relative_to(folder)}, which would be lost. Choose a "
            "new or empty folder."
        )


@contextmanager
def replacing(folder: Path, inputs: Iterable[Path]) -> Iterator[Path]:
    """Yield a scratch folder, which takes the place of `folder` only if nothing goes wrong."""
    folder = folder.resolve()
    check_destination(folder, inputs)
    # An empty folder is filled rather than replaced: it may be a mount, or someone's current one.
    fill = folder.exists() and is_free(folder)
    tag = uuid.uuid4().hex[:8]
    scratch = (folder if fill else folder.parent) / f".{folder.name}-unfinished-{tag}"
    scratch.mkdir(parents=True)
    try:
        yield scratch
        if fill:
            for path in sorted(scratch.iterdir(), key=lambda path: path.name == SUMMARY):
                path.rename(folder / path.name)
        else:
            _swap(scratch, folder, folder.with_name(f"{folder.name}-earlier-{tag}"))
    finally:
        shutil.rmtree(scratch, ignore_errors=True)


def _swap(new: Path, folder: Path, aside: Path) -> None:
    if folder.exists():
        folder.rename(aside)
    try:
        new.rename(folder)
    except BaseException:
        if aside.exists():
            aside.rename(folder)
        raise
    shutil.rmtree(aside, ignore_errors=True)

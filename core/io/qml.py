"""QGIS's style format, written without QGIS so that results carry their styles anywhere."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple
from xml.etree.ElementTree import Element, SubElement, tostring


class Class(NamedTuple):
    """One entry of a legend. Colours are `r,g,b,a`; sizes are millimetres."""

    low: float
    high: float
    label: str
    colour: str
    size: float = 2.0


def graduated_style(
    expression: str, classes: Sequence[Class], symbol: str, aliases: Mapping[str, str]
) -> str:
    """Return a vector style. `symbol` is `point`, `footprint`, `cell` or `area`."""
    root = Element("qgis", version="3.22.0", styleCategories="Symbology|Fields")
    renderer = SubElement(
        root,
        "renderer-v2",
        type="graduatedSymbol",
        attr=expression,
        graduatedMethod="GraduatedColor",
    )
    ranges, symbols = SubElement(renderer, "ranges"), SubElement(renderer, "symbols")
    for number, entry in enumerate(classes):
        bounds = {"lower": repr(float(entry.low)), "upper": repr(float(entry.high))}
        SubElement(ranges, "range", bounds, label=entry.label, symbol=str(number), render="true")
        symbols.append(_symbol(str(number), symbol, entry))
    listed = SubElement(root, "aliases")
    for field, title in aliases.items():
        SubElement(listed, "alias", field=field, name=title)
    return _document(root)


def raster_style(band: int, stops: Sequence[Class]) -> str:
    """Return a style that blends colours between the stops' `low` values."""
    root = Element("qgis", version="3.22.0", styleCategories="Symbology")
    limits = {"classificationMin": str(stops[0].low), "classificationMax": str(stops[-1].low)}
    renderer = SubElement(
        SubElement(root, "pipe"),
        "rasterrenderer",
        limits,
        type="singlebandpseudocolor",
        band=str(band),
        opacity="0.85",
    )
    shader = SubElement(
        SubElement(renderer, "rastershader"), "colorrampshader", colorRampType="INTERPOLATED"
    )
    for stop in stops:
        colour = "#{:02x}{:02x}{:02x}".format(*map(int, stop.colour.split(",")))
        SubElement(shader, "item", value=str(stop.low), label=stop.label, color=colour, alpha="255")
    SubElement(shader, "rampLegendSettings", useContinuousLegend="0")
    return _document(root)


def _symbol(name: str, kind: str, entry: Class) -> Element:
    options = {"color": entry.colour, "outline_color": "70,70,70,255", "outline_width": "0.15"}
    if kind == "point":
        options |= {"name": "circle", "size": str(entry.size)}
    elif kind == "footprint":
        # An outline in its own colour keeps a building visible when it is smaller than a pixel.
        options |= {"outline_color": entry.colour, "outline_width": "0.4"}
    symbol_type, layer_type = (
        ("marker", "SimpleMarker") if kind == "point" else ("fill", "SimpleFill")
    )
    opacity = {"area": "0.45", "cell": "0.8"}.get(kind, "1")
    symbol = Element("symbol", name=name, type=symbol_type, alpha=opacity)
    layer = SubElement(symbol, "layer", {"class": layer_type, "enabled": "1"})
    table = SubElement(layer, "Option", type="Map")
    for key, value in options.items():
        SubElement(table, "Option", name=key, value=value, type="QString")
    return symbol


def _document(root: Element) -> str:
    return "<!DOCTYPE qgis PUBLIC 'http://mrcc.com/qgis.dtd' 'SYSTEM'>\n" + tostring(
        root, "unicode"
    )

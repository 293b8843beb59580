"""QGIS layers to tables, and results to QGIS layers."""

"""Everything that needs QGIS. It computes nothing."""

"""Buildings, and how shaking damages them."""

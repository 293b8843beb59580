"""Ground-motion models: one file a publication, named in `registry`."""

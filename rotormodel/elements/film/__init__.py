"""The short oil film, which journal bearings and squeeze-film dampers share."""

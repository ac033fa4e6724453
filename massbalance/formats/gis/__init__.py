"""GIS layers, in which lines are edges and points are nodes."""

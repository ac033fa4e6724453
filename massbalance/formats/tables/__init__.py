"""Tables of edges and nodes: CSV and Excel files, and the properties of GIS layers and GraphML."""

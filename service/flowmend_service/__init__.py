"""The service: its REST API, its store and its dashboard."""

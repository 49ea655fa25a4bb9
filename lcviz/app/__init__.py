"""The browser app: its models in `state/`, its pages in `views/`, and its scripts in `browser/`."""

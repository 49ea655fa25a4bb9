"""Questions asked of a table, and their answers. The app, the command line and `lcviz.analyse` all fit through here."""

"""What the app needs of its server, and Panel, Bokeh and Tornado have no setting for."""

"""Every use of Panel, Bokeh and Tornado. An upgrade of those touches only this folder and the page's scripts."""

"""The player beside Panel's own widgets and a HoloViews plot. Run: panel serve dashboard.py"""

import numpy as np
import pandas as pd
import panel as pn

import lcviz

size = pn.widgets.IntSlider(label="Points", start=20, end=1000, step=20, value=200)
skew = pn.widgets.FloatSlider(label="Skew", start=0.2, end=2, step=0.2, value=1)


def sample(size: int, skew: float) -> pd.DataFrame:
    values = np.random.default_rng(0).gamma(4 / skew**2, size=(size, 2))
    return pd.DataFrame(values, columns=["length", "mass"])


def marginal(fit: lcviz.LogConcaveDensity) -> object:
    return fit.marginal(["length"]).plot(width=420, height=300, title="The marginal of the result")


player = lcviz.watch(lcviz.LogConcaveDensity(), pn.bind(sample, size, skew))
view = pn.widgets.RadioButtonGroup.from_param(player.param.view)
step = pn.widgets.IntSlider.from_param(player.param.step)

dashboard = pn.Row(
    pn.Column(size, skew, view, step, pn.pane.HoloViews(pn.bind(marginal, player.param.fitted))),
    player,
)
dashboard.servable(title="Log-concave fits")

"""Downloads: the fit, what it gives, and the picture."""

from collections.abc import Callable
from functools import partial

from panel.viewable import Viewable

from lcviz.app.state import fit_files
from lcviz.app.state.fit import FitState
from lcviz.app.state.tasks import once
from lcviz.app.views.pictures import RunView
from lcviz.app.views.saving import Saver


def save_panel(fit: FitState, run: RunView) -> Viewable:
    """What needs the result waits for it."""
    saver = Saver(fit.session, run, lambda action: fit.with_result(run, lambda _: action()))

    def of_result(ending: str, make: fit_files.Maker) -> Callable[[], None]:
        return partial(
            fit.with_result, run, lambda result: saver.make(ending, once(make, result, fit.dataset, fit.display.smooth))
        )

    def save_script() -> None:
        step = fit.playback.step if fit.playback.step >= 0 else None
        saver.make(
            "fit.py", once(fit_files.script, fit.dataset, fit.arguments, step, fit.display.smooth and step is None)
        )

    offers = {
        "The data, the settings and the code that make this fit.": {"Python script": save_script},
        "Your table, with the fitted density at every row.": {
            "Densities (CSV)": of_result("densities.csv", fit_files.densities)
        },
        f"{fit_files.N_DRAWS:,} new points from the fit, smoothed if that is ticked.": {
            "Draws (CSV)": of_result("draws.csv", fit_files.draws)
        },
        "For <code>lcviz.load</code> and <code>lcviz score</code>.": {
            "Model (NPZ)": of_result("model.npz", fit_files.model)
        },
    }
    return saver.panel({**saver.picture_offers(), **offers}, "form grow scroll")

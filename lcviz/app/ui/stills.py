"""The side panels' charts. They are drawn by `lcviz.figures` in the background, and reach the page as SVG."""

from collections.abc import Callable
from functools import partial
from typing import Any

import param

from lcviz.app.host.components import PageComponent, Part
from lcviz.app.runtime.jobs import Job
from lcviz.app.runtime.scheduler import Scheduler
from lcviz.app.runtime.watching import watch
from lcviz.app.ui.html import busy_html, status_message
from lcviz.app.wire.components import HTML

CHART_WIDTH = 420  # In a figure's pixels. With the names of its axes, such a chart about fills a side panel.


def chart_place(
    scheduler: Scheduler, subject: Callable[[], Any], draw: Callable[[Any], str], *followed: param.Parameter
) -> Part:
    """`draw` makes the HTML of each new object that `subject` returns. While that is None, the place is hidden."""
    place = PageComponent(HTML, "inset")
    job = Job(scheduler)
    drawn = None

    def follow() -> None:
        nonlocal drawn
        wanted = subject()
        place.set_visible(wanted is not None)
        if wanted is None:
            job.clear()
        elif wanted is not drawn:
            job.start_next(partial(draw, wanted))
        drawn = wanted

    def show() -> None:
        place.show({"html": job.result or status_message(job) or busy_html("Drawing the chart")})

    watch(show, job.param.status)
    watch(follow, *followed)
    return place

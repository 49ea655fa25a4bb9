"""The display of each tab, in the order of the tabs."""

from lcviz.app.runtime.session import Session
from lcviz.app.tabs.cluster.settings import ClusterDisplay
from lcviz.app.tabs.compare.settings import CompareDisplay
from lcviz.app.tabs.draw.settings import DrawDisplay
from lcviz.app.tabs.fit.settings import FitDisplay
from lcviz.app.tabs.learn.settings import LearnDisplay


def new_session() -> Session:
    return Session([FitDisplay, CompareDisplay, ClusterDisplay, DrawDisplay, LearnDisplay])

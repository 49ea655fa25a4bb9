"""Everything public has a numpydoc docstring, with an example that runs."""

import doctest
import inspect

import pytest
from numpydoc.docscrape import NumpyDocString

import lcviz
from lcviz.analysis.public import ClusterAnalysis
from lcviz.estimators.derived import DerivedDensity, SmoothedMixture

EXPORTS = [getattr(lcviz, name) for name in lcviz.__all__]
ESTIMATORS = [each for each in EXPORTS if hasattr(each, "fit")]
MEMBERS = {
    f"{owner.__name__}.{name}": function
    for owner in (*ESTIMATORS, DerivedDensity, SmoothedMixture, ClusterAnalysis)
    for name, member in inspect.getmembers(owner)
    if name[0] != "_" and getattr(function := getattr(member, "fget", member), "__module__", "").startswith("lcviz")
} | {each.__name__: each for each in EXPORTS}


@pytest.mark.parametrize("name", MEMBERS)
def test_it_lists_its_parameters_and_result_and_its_example_runs(name):
    member = MEMBERS[name]
    sections = NumpyDocString(text := inspect.getdoc(member))
    if not (inspect.isclass(member) and issubclass(member, Warning)):
        signature = inspect.signature(member)
        listed = [each.name.lstrip("*") for each in sections["Parameters"]]
        assert listed == [each for each in signature.parameters if each != "self"]
        assert sections["Returns"] or inspect.isclass(member) or signature.return_annotation is None
    example = doctest.DocTestParser().get_doctest(text, {}, name, None, None)
    assert example.examples and not doctest.DocTestRunner().run(example).failed


@pytest.mark.parametrize("estimator", ESTIMATORS)
def test_every_fitted_attribute_is_listed(estimator):
    fitted = estimator().fit([0, 1, 2, 3, 20, 21, 22, 23], [0] * 4 + [1] * 4)
    listed = {each.name for each in NumpyDocString(inspect.getdoc(estimator))["Attributes"]}
    assert {name for name in vars(fitted) if name.endswith("_") and name[0] != "_"} <= listed

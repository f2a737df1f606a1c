"""The private parts of numba and pyribs that we rely on. Run this before raising their bounds."""

import inspect
import pkgutil

import numpy as np
import pytest
from ribs.emitters.opt import CMAEvolutionStrategy

from evolution import tuning

NUMBA_MOVED = "numba's internals have moved: adapt sim/native/jit.py"
RIBS_MOVED = "pyribs' internals have moved: adapt _steps in evolution/tuning.py"


def find(name):
    try:
        return pkgutil.resolve_name(name)
    except (ImportError, AttributeError):
        pytest.fail(f"{NUMBA_MOVED}. There is no {name}")


@pytest.mark.parametrize(
    ("name", "parameters"),
    [
        ("numba.cpython.slicing:fix_index", "builder idx size"),
        ("numba.np.arrayobj:load_item", "context builder arrayty ptr"),
        ("numba.np.arrayobj:store_item", "context builder arrayty val ptr"),
        ("numba.np.arrayobj:populate_array", "array data shape strides itemsize meminfo"),
        ("numba.core.cgutils:for_range", "builder count"),
        ("numba.core.codegen:JITCodeLibrary._finalize_specific", "self"),
        ("numba.core.codegen:JITCodeLibrary._ensure_finalized", "self"),
        ("numba.core.codegen:JITCodeLibrary.get_pointer_to_function", "self name"),
        ("numba.core.codegen:JITCPUCodegen.set_env", "self env_name env"),
    ],
)
def test_numbas_functions_take_what_we_give_them(name, parameters):
    taken = list(inspect.signature(find(name)).parameters)
    assert taken[: len(parameters.split())] == parameters.split(), NUMBA_MOVED


def test_numba_still_indexes_arrays_through_the_function_that_we_replace():
    source = inspect.getsource(find("numba.np.arrayobj:fix_integer_index"))
    assert "slicing.fix_index(" in source, NUMBA_MOVED


def test_numba_knows_the_private_options_that_we_set():
    options = find("numba.core.cpu:CPUTargetOptions")
    wanted = {"_nrt", "no_cpython_wrapper", "no_cfunc_wrapper", "error_model"}
    assert wanted <= set(dir(options)), NUMBA_MOVED


def test_pyribs_samples_along_the_factor_that_we_put_in():
    def steps(covariance):
        search = CMAEvolutionStrategy(1.0, 2, batch_size=4, seed=0)
        search.reset(np.zeros(2))
        try:
            search.cov.cov[:] = covariance
            return tuning._steps(search)
        except (AttributeError, TypeError) as error:
            pytest.fail(f"{RIBS_MOVED}. {error}")

    # The Cholesky factor of the covariance below, worked out by hand.
    expected = steps(np.eye(2)) @ np.array([[2, 0], [1, 3]]).T
    np.testing.assert_allclose(steps([[4, 2], [2, 10]]), expected, atol=1e-5, err_msg=RIBS_MOVED)

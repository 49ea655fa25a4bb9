"""numba's compiler, without the work whose result is never used.

numba optimises each function by itself and then its module twice, to prune reference counting. It also makes machine
code of every helper, before it does all that again inside the caller. Code that counts no references needs one
optimisation, after its helpers have been inlined.

This overrides private methods. So it is tried on a tiny kernel before its first use, and if that fails, numba's own
compiler takes its place.
"""

import functools
import gc
from collections.abc import Callable
from typing import Any

import numba
from numba.core import codegen, compiler, cpu


class _KernelLibrary(codegen.JITCodeLibrary):
    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        manager, builder = self._codegen._module_pass_manager()
        manager.run(self._final_module, builder)


class _HelperLibrary(_KernelLibrary):
    def _optimize_final_module(self) -> None:
        """Do nothing: a helper is optimised as part of the kernel into which it is inlined."""

    def _finalize_final_module(self) -> None:
        self._finalized = True


class KernelCompiler(compiler.Compiler):
    library_class: type = _KernelLibrary

    def compile_extra(self, function: Any) -> Any:
        self.state.library = self.library_class(self.state.targetctx.codegen(), function.__qualname__)
        self.state.library.enable_object_caching()
        was_collecting = gc.isenabled()
        gc.disable()  # The compiler makes millions of objects that stay alive to its end.
        try:
            return super().compile_extra(function)
        finally:
            if was_collecting:
                gc.enable()


class HelperCompiler(KernelCompiler):
    library_class = _HelperLibrary

    def compile_extra(self, function: Any) -> Any:
        self.state.flags.no_compile = True
        result = super().compile_extra(function)
        # numba looks a function up by its entry point, which a helper without machine code lacks. Any built-in function
        # that is unique to this helper can stand in for it.
        result = result._replace(entry_point=result.library.__sizeof__)
        self.state.targetctx.insert_user_function(result.entry_point, result.fndesc, [result.library])
        return result


def _options(pipeline: Callable[..., Any]) -> dict[str, Any]:
    no_counting = {"_nrt": False} if hasattr(cpu.CPUTargetOptions, "_nrt") else {}
    return {"pipeline_class": pipeline, **no_counting}


@functools.cache
def suits_numba() -> bool:
    try:
        helper = numba.njit(lambda x: 2 * x, forceinline=True, **_options(HelperCompiler))
        return bool(numba.njit(lambda x: helper(x) + 1, **_options(KernelCompiler))(20) == 41)
    except Exception:
        return False


def _if_it_suits(own: type) -> Callable[..., Any]:
    """Use the compiler `own` if it works with this numba.

    That is tested at the first compilation, so a process that only loads its kernels does not pay for the trial.
    """
    return lambda *arguments, **options: (own if suits_numba() else compiler.Compiler)(*arguments, **options)


KERNEL_OPTIONS = _options(_if_it_suits(KernelCompiler))
HELPER_OPTIONS = _options(_if_it_suits(HelperCompiler)) | {"no_cpython_wrapper": True}

"""Functions that only compiled code calls.

Numba optimises each function and turns it into machine code, and then does both again inside every
caller. It also compiles one anew for each integer width and literal that it is called with. An
internal function skips all of that: it is typed once, and linked and optimised once, as part of its
kernel. So only a function that `KernelCompiler` compiles may call one.
"""

from collections.abc import Callable
from typing import Any

from numba import types
from numba.core import codegen, compiler, compiler_machinery, registry, typed_passes


class _NoEngine:
    def set_env(self, name: str, environment: object) -> None:
        """Only machine code has an environment."""


class _UnoptimisedLibrary(codegen.JITCodeLibrary):
    """The LLVM code of one function, without its callees', that is kept for linking."""

    def finalize(self) -> None:
        self.callees: list[Any] = self._linking_libraries
        self._linking_libraries: list[Any] = []
        super().finalize()

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._final_module.data_layout

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True
        self._codegen: Any = _NoEngine()

    def get_pointer_to_function(self, name: str) -> int:
        self._ensure_finalized()
        return 0


class _KernelLibrary(codegen.JITCodeLibrary):
    def finalize(self) -> None:
        callees_first: dict[Any, None] = {}

        def visit(library: Any) -> None:
            if library not in callees_first:
                for callee in getattr(library, "callees", ()):
                    visit(callee)
                callees_first[library] = None

        for library in self._linking_libraries:
            visit(library)
        # The linker takes a function only if something that it already has calls it.
        self._linking_libraries: list[Any] = list(reversed(callees_first))
        super().finalize()


class KernelCompiler(compiler.Compiler):
    """For a function that Python calls."""

    def compile_extra(self, function: Callable[..., Any]) -> Any:
        self.state.library = _KernelLibrary(self.state.targetctx.codegen(), function.__qualname__)
        self.state.library.enable_object_caching()
        return super().compile_extra(function)


@compiler_machinery.register_pass(mutates_CFG=True, analysis_only=False)
class _TypeInference(typed_passes.NopythonTypeInference):
    """Lets a function return an array, which is always a view of one that its kernel was given."""

    _name = "lmd_type_inference"

    def run_pass(self, state: Any) -> Any:
        context = state.targetctx
        state.targetctx = context.subtarget(enable_nrt=True)
        try:
            return super().run_pass(state)
        finally:
            state.targetctx = context


class _Compiler(compiler.Compiler):
    def define_pipelines(self) -> Any:
        (pipeline,) = super().define_pipelines()
        pipeline.passes = [
            (_TypeInference if stage is typed_passes.NopythonTypeInference else stage, name)
            for stage, name in pipeline.passes
        ]
        pipeline.finalize()
        return [pipeline]

    def compile_extra(self, function: Callable[..., Any]) -> Any:
        generator = self.state.targetctx.codegen()
        self.state.library = _UnoptimisedLibrary(generator, function.__qualname__)
        return super().compile_extra(function)


class _Dispatcher(registry.CPUDispatcher):
    def get_call_template(self, args: Any, kws: Any) -> Any:
        widened = [
            types.int64 if isinstance(t, types.Integer) else types.unliteral(t) for t in args
        ]
        return super().get_call_template(widened, kws)


def internal_function(function: Callable[..., Any], forceinline: bool) -> Any:
    options = {
        "nopython": True,
        "error_model": "numpy",
        "forceinline": forceinline,
        "no_cpython_wrapper": True,
        "no_cfunc_wrapper": True,
        "_nrt": False,
    }
    return _Dispatcher(function, targetoptions=options, pipeline_class=_Compiler)

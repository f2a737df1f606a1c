"""LLVM set up for this processor."""

from typing import Any

import llvmlite.binding as llvm


def host() -> str:
    """What machine code depends on besides its source."""
    features = llvm.get_host_cpu_features().flatten()
    return str(
        (llvm.llvm_version_info, llvm.get_process_triple(), llvm.get_host_cpu_name(), features)
    )


def target_machine(*, effort: int) -> Any:
    """A code generator for this processor. `effort` is LLVM's optimisation level."""
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    return llvm.Target.from_triple(llvm.get_process_triple()).create_target_machine(
        cpu=llvm.get_host_cpu_name(),
        features=llvm.get_host_cpu_features().flatten(),
        opt=effort,
        jit=True,
    )

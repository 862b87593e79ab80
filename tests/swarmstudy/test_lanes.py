import re

import llvmlite.binding as llvm
import numba
import pytest

from swarmstudy import lanes, vectormath

DOUBLES = numba.types.CPointer(numba.float64)


def every_operation(x, count):
    some = lanes.load_before(lanes.aligned(x), 0, count) + lanes.load(lanes.advanced(x, 8), 0)
    some = lanes.where(abs(some) < lanes.counting(0), -some, some / lanes.filled(3))
    some = lanes.fma(lanes.sqrt(some), lanes.floor(some), lanes.rint(some))
    lanes.store(x, 0, vectormath.log(vectormath.exp(vectormath.sin(some) * vectormath.cos(some))))
    return lanes.total(lanes.first(count, some)) - lanes.product(some)


@pytest.mark.long
def test_lanes_become_vector_code_for_arm_too():
    """The code is only written, not run."""
    compiled = numba.cfunc(numba.float64(DOUBLES, numba.int64))(every_operation)
    source = compiled.inspect_llvm()
    assert not re.search(r"llvm\.x86|\basm\b", source)

    llvm.initialize_all_targets()
    llvm.initialize_all_asmprinters()
    machine = llvm.Target.from_triple("aarch64-unknown-linux-gnu").create_target_machine()
    module = llvm.parse_assembly(re.sub(r'"target-(cpu|features)"="[^"]*"', "", source))
    module.triple, module.data_layout = machine.triple, str(machine.target_data)
    assembly = machine.emit_assembly(module)
    assert re.search(r"fmla\s+v\d+\.2d", assembly)
    assert set(re.findall(r"\bbl\s+([a-z]\w*)", assembly)) <= {"sin", "cos", "exp", "log"}

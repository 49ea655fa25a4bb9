"""Small scratch arrays for kernels that cannot allocate."""

from typing import Any

from numba import types
from numba.core import cgutils
from numba.extending import intrinsic
from numba.np.arrayobj import populate_array


@intrinsic
def on_stack(_: Any, shape: Any) -> Any:
    """Like `np.empty(shape)`, until the kernel returns. Not for use in a loop, which would overflow the stack."""
    kind = types.Array(types.float64, len(shape), "C")

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        lengths = cgutils.unpack_tuple(builder, values[0])
        item = context.get_constant(types.intp, 8)
        strides = [item]
        for length in reversed(lengths):
            strides.insert(0, builder.mul(strides[0], length))
        data = builder.alloca(context.get_value_type(types.float64), builder.udiv(strides[0], item))
        data.align = 64
        array = context.make_array(kind)(context, builder)
        return populate_array(array, data, lengths, strides[1:], item, meminfo=None)._getvalue()

    return kind(types.UniTuple(types.intp, len(shape))), generate

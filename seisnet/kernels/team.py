"""Starting PyTorch's OpenMP threads from compiled code.

Threads that enter through Python queue for its lock, which takes as long as sweeping a small line.
"""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils

from seisnet.kernels.lanes import intrinsic

Team = tuple[int, int, int, int, int, int]
"""The first part and the stop, the number of threads, and the addresses of `OPENMP_CALLS`.

With one thread the addresses are not used.
"""
OPENMP_CALLS = ("GOMP_parallel", "omp_get_thread_num", "omp_get_num_threads")

_INT, _ADDRESS = ir.IntType(32), cgutils.voidptr_t
_MEMBER = ir.FunctionType(ir.VoidType(), [_ADDRESS])
_PARALLEL = ir.FunctionType(ir.VoidType(), [_MEMBER.as_pointer(), _ADDRESS, _INT, _INT])
_QUERY = ir.FunctionType(_INT, [])


def in_parts(task: Any) -> Callable[[Any, Team], None]:
    """A function of (arguments, team), for compiled code, that calls `task(arguments, part)`.

    `task` is a Numba function that returns nothing and cannot raise. A part goes to the same thread
    each time, and so finds its data in that core's cache.
    """

    @intrinsic
    def run(typing: Any, arguments: Any, team: Any) -> Any:
        kind, both = types.Dispatcher(task), types.Tuple([arguments, team])
        call = typing.resolve_function_type(kind, (arguments, types.intp), {})

        def member_of(context: Any, module: Any) -> Any:
            """What each thread runs, given the address of the arguments and the team."""
            name = module.get_unique_name(f"member_{task.__name__}")
            member = ir.Function(module, _MEMBER, name)
            member.linkage = "internal"
            builder = ir.IRBuilder(member.append_basic_block())
            shared = builder.bitcast(member.args[0], context.get_value_type(both).as_pointer())
            values, numbers = cgutils.unpack_tuple(builder, builder.load(shared))
            first, stop, threads, _, *queries = cgutils.unpack_tuple(builder, numbers)
            rank, size = (cgutils.alloca_once_value(builder, first.type(k)) for k in (0, 1))
            # OpenMP may grant fewer threads than were asked for.
            with builder.if_then(builder.icmp_signed(">", threads, threads.type(1))):
                for slot, query in zip((rank, size), queries, strict=True):
                    answer = builder.call(builder.inttoptr(query, _QUERY.as_pointer()), [])
                    builder.store(builder.sext(answer, first.type), slot)
            compiled = task.overloads[call.args]
            context.add_linking_libs([compiled.library])
            own = builder.add(first, builder.load(rank))
            with cgutils.for_range_slice(builder, own, stop, builder.load(size)) as (part, _):
                context.call_internal_no_propagate(builder, compiled.fndesc, call, (values, part))
            builder.ret_void()
            return member

        def emit(context: Any, builder: Any, _: Any, args: Any) -> None:
            member = member_of(context, builder.module)
            shared = cgutils.alloca_once_value(builder, context.make_tuple(builder, both, args))
            shared = builder.bitcast(shared, _ADDRESS)
            threads, entry = cgutils.unpack_tuple(builder, args[1])[2:4]
            with builder.if_else(builder.icmp_signed(">", threads, threads.type(1))) as (many, one):
                with many:
                    parallel = builder.inttoptr(entry, _PARALLEL.as_pointer())
                    builder.call(parallel, [member, shared, builder.trunc(threads, _INT), _INT(0)])
                with one:
                    builder.call(member, [shared])

        return types.void(arguments, team), emit

    return run  # type: ignore[no-any-return]

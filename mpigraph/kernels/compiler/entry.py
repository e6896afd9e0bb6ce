"""A variant's *entry*, the function that Python calls. In outline:

    entry(landmarks, arguments, only_checking):
        if some argument's class, dtype or layout is not this variant's: return NotImplemented
        if only_checking: return the address of the kernel itself
        take the numbers out of the arguments
        call the kernel, without the interpreter's lock
        return its result as a Python object, or its exception as a pickle

Numba's own wrappers need Numba to be loaded. This one needs only Python's stable interface, and the first fields of
NumPy's arrays and records, which NumPy keeps fixed for all compiled extensions.
"""

from typing import Any

import numba
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.np.arrayobj import populate_array

from mpigraph.kernels.loader import ENTRY
from mpigraph.kernels.signatures import Group, Items, Number, Record, Signature

_POINTER = ir.IntType(8).as_pointer()
_INT = ir.IntType(32)
_WORD = ir.IntType(64)
_DOUBLE = ir.DoubleType()

# Where fields lie in an object, in bytes. The head that all objects share ends with their class.
_HEAD = object.__basicsize__
_CLASS = _HEAD - 8
_ARRAY_DATA, _ARRAY_DIMENSIONS, _ARRAY_SHAPE, _ARRAY_STRIDES, _, _ARRAY_DTYPE, _ARRAY_FLAGS = range(
    _HEAD, _HEAD + 56, 8
)
_RECORD_DATA, _RECORD_DTYPE = _HEAD + 8, _HEAD + 16

_C_ORDER, _F_ORDER, _ALIGNED, _WRITABLE = 0x1, 0x2, 0x100, 0x400  # an array's flags
_EQUAL = 2  # as Python numbers the comparisons


def numba_type(signature: Signature) -> Any:
    if signature is None:
        return types.none
    if isinstance(signature, Group):
        return types.BaseTuple.from_types([numba_type(member) for member in signature.members], signature.kind)
    item = numba.from_dtype(signature.dtype)
    if isinstance(signature, Items):
        _, dimensions, layout, is_writable, is_aligned = signature
        return types.Array(item, dimensions, layout, readonly=not is_writable, aligned=is_aligned)
    return item


def entry_module(compiled: Any, signature: Group) -> Any:
    """`compiled` is Numba's result for the kernel."""
    module = ir.Module()
    _EntryBuilder(compiled.target_context, module).build(compiled.fndesc, signature)
    return module


class _EntryBuilder:
    def __init__(self, context: Any, module: Any) -> None:
        self._context = context
        self._module = module
        function = ir.Function(module, ir.FunctionType(_POINTER, [_POINTER, _POINTER, ir.IntType(8)]), ENTRY)
        function.attributes.add("nounwind")
        self._landmarks, self._arguments, self._only_checking = function.args
        self._landmarks_used = 0
        self._builder = ir.IRBuilder(function.append_basic_block())
        self._refusal = function.append_basic_block()
        self._failure = function.append_basic_block()

    def build(self, kernel: Any, signature: Group) -> None:
        builder = self._builder
        with builder.goto_block(self._refusal):
            builder.ret(self._singleton("_Py_NotImplementedStruct"))
        with builder.goto_block(self._failure):
            builder.ret(_POINTER(None))

        values = self._members(self._arguments, signature)
        # Only an int that does not fit in 64 bits can have raised an exception.
        self._require(cgutils.is_null(builder, self._call("PyErr_Occurred", _POINTER)), otherwise=self._failure)

        convention = self._context.call_conv
        prototype = convention.get_function_type(kernel.restype, kernel.argtypes)
        callee = ir.Function(self._module, prototype, kernel.llvm_func_name)
        with builder.if_then(cgutils.is_not_null(builder, self._only_checking)):
            builder.ret(self._boxed(builder.ptrtoint(callee, _WORD), types.int64))

        thread = self._call("PyEval_SaveThread", _POINTER)
        status, result = convention.call_function(builder, callee, kernel.restype, kernel.argtypes, values)
        self._call("PyEval_RestoreThread", ir.VoidType(), thread)

        with builder.if_then(status.is_error):
            exception = builder.load(status.excinfoptr)  # it opens with a pickle's address and length
            length = builder.sext(builder.extract_value(exception, 1), _WORD)
            builder.ret(self._call("PyBytes_FromStringAndSize", _POINTER, builder.extract_value(exception, 0), length))
        builder.ret(self._boxed(result, kernel.restype))

    def _unboxed(self, value: Any, signature: Signature) -> Any:
        """Check a Python object, and return it in Numba's form."""
        if isinstance(signature, Group):
            members = self._members(value, signature)
            return self._context.make_tuple(self._builder, numba_type(signature), members)
        self._require_class(value)
        if isinstance(signature, Items):
            return self._array(value, signature)
        if isinstance(signature, Record):
            self._require_dtype(self._field(value, _RECORD_DTYPE, _POINTER))
            return self._field(value, _RECORD_DATA, self._context.get_value_type(numba_type(signature)))
        if isinstance(signature, Number):
            return self._number(value, numba_type(signature))
        return self._context.get_dummy_value()

    def _members(self, value: Any, signature: Group) -> list[Any]:
        self._require_class(value)
        self._require_equal(self._call("PyTuple_Size", _WORD, value), _WORD(len(signature.members)))
        return [self._unboxed(self._item(value, place), member) for place, member in enumerate(signature.members)]

    def _array(self, value: Any, signature: Items) -> Any:
        builder = self._builder
        self._require_dtype(self._field(value, _ARRAY_DTYPE, _POINTER))
        self._require_equal(self._field(value, _ARRAY_DIMENSIONS, _INT), _INT(signature.dimensions))
        # An array may be contiguous in both orders, and then counts as "C".
        orders = _C_ORDER if signature.layout == "C" else _C_ORDER | _F_ORDER
        flags = builder.and_(self._field(value, _ARRAY_FLAGS, _INT), _INT(orders | _ALIGNED | _WRITABLE))
        order = {"C": _C_ORDER, "F": _F_ORDER, "A": 0}[signature.layout]
        self._require_equal(flags, _INT(order | _ALIGNED * signature.is_aligned | _WRITABLE * signature.is_writable))

        def along_axes(offset: int) -> list[Any]:
            first = self._field(value, offset, _WORD.as_pointer())
            return [builder.load(builder.gep(first, [_WORD(axis)])) for axis in range(signature.dimensions)]

        array = self._context.make_array(numba_type(signature))(self._context, builder)
        data = self._field(value, _ARRAY_DATA, array.data.type)
        shape, strides = along_axes(_ARRAY_SHAPE), along_axes(_ARRAY_STRIDES)
        populate_array(array, data, shape, strides, _WORD(signature.dtype.itemsize), meminfo=None)
        return array._getvalue()

    def _number(self, value: Any, kind: Any) -> Any:
        if isinstance(kind, types.Boolean):
            return cgutils.is_not_null(self._builder, self._call("PyObject_IsTrue", _INT, value))
        if isinstance(kind, types.Float):
            number, wide = self._call("PyFloat_AsDouble", _DOUBLE, value), types.float64
        elif kind.signed:
            number, wide = self._call("PyLong_AsLongLong", _WORD, value), types.int64
        else:
            number, wide = self._call("PyLong_AsUnsignedLongLongMask", _WORD, value), types.uint64
        return self._context.cast(self._builder, number, wide, kind)

    def _boxed(self, value: Any, kind: Any) -> Any:
        """A new Python object for a kernel's result."""
        builder = self._builder
        if isinstance(kind, types.BaseTuple):
            boxed = self._call("PyTuple_New", _POINTER, _WORD(len(kind)))
            self._require(cgutils.is_not_null(builder, boxed), otherwise=self._failure)
            for place, member in enumerate(kind):
                item = self._boxed(builder.extract_value(value, place), member)
                self._call("PyTuple_SetItem", _INT, boxed, _WORD(place), item)
            return boxed
        if isinstance(kind, types.NoneType):
            return self._singleton("_Py_NoneStruct")
        if isinstance(kind, types.Float):
            maker, wide = "PyFloat_FromDouble", types.float64
        elif isinstance(kind, types.Boolean):
            maker, wide = "PyBool_FromLong", types.int64
        elif isinstance(kind, types.Integer) and kind.signed:
            maker, wide = "PyLong_FromLongLong", types.int64
        elif isinstance(kind, types.Integer):
            maker, wide = "PyLong_FromUnsignedLongLong", types.uint64
        else:
            raise TypeError(f"a kernel returns nothing, a number or a tuple of numbers, not {kind}")
        return self._call(maker, _POINTER, self._context.cast(builder, value, kind, wide))

    def _require_class(self, value: Any) -> None:
        self._require_equal(self._field(value, _CLASS, _POINTER), self._next_landmark())

    def _require_dtype(self, dtype: Any) -> None:
        """Python's comparison is quick where both are one object, as they nearly always are."""
        is_equal = self._call("PyObject_RichCompareBool", _INT, dtype, self._next_landmark(), _INT(_EQUAL))
        self._require_equal(is_equal, _INT(1))

    def _next_landmark(self) -> Any:
        self._landmarks_used += 1
        return self._item(self._landmarks, self._landmarks_used - 1)

    def _require_equal(self, first: Any, second: Any) -> None:
        self._require(self._builder.icmp_unsigned("==", first, second), otherwise=self._refusal)

    def _require(self, condition: Any, otherwise: Any) -> None:
        onward = self._builder.append_basic_block()
        self._builder.cbranch(condition, onward, otherwise)
        self._builder.position_at_end(onward)

    def _field(self, value: Any, offset: int, kind: Any) -> Any:
        address = self._builder.gep(value, [_WORD(offset)])
        return self._builder.load(self._builder.bitcast(address, kind.as_pointer()))

    def _item(self, items: Any, place: int) -> Any:
        return self._call("PyTuple_GetItem", _POINTER, items, _WORD(place))

    def _singleton(self, name: str) -> Any:
        """A new reference to one of Python's constants."""
        constant = self._module.globals.get(name) or ir.GlobalVariable(self._module, ir.IntType(8), name)
        self._call("Py_IncRef", ir.VoidType(), constant)
        return constant

    def _call(self, name: str, result: Any, *arguments: Any) -> Any:
        prototype = ir.FunctionType(result, [argument.type for argument in arguments])
        return self._builder.call(cgutils.get_or_insert_function(self._module, prototype, name), arguments)

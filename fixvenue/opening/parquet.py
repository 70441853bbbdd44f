"""A Parquet file as CSV, a batch at a time, so that it is read as any other table is."""

import io
from collections.abc import Iterator
from typing import TYPE_CHECKING, Final

import pyarrow as pa
import pyarrow.compute
import pyarrow.csv
import pyarrow.parquet

if TYPE_CHECKING:
    from _typeshed import WriteableBuffer

_BATCH_ROWS: Final = 16_384


class ParquetAsCsv(io.RawIOBase):
    """Raises OSError if the data is damaged."""

    def __init__(self, file: io.BufferedReader) -> None:
        self._batches = _as_csv(file)
        self._batch = io.BytesIO()

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: "WriteableBuffer", /) -> int:
        while not (count := self._batch.readinto(buffer)):
            if (batch := next(self._batches, None)) is None:
                break
            self._batch = io.BytesIO(batch)
        return count


def _as_csv(file: io.BufferedReader) -> Iterator[bytes]:
    try:
        parquet = pyarrow.parquet.ParquetFile(file, pre_buffer=False)
        for number, batch in enumerate(parquet.iter_batches(_BATCH_ROWS, use_threads=False)):
            table = pa.table([_writable(one) for one in batch.columns], names=batch.schema.names)
            text = io.BytesIO()
            pyarrow.csv.write_csv(table, text, pyarrow.csv.WriteOptions(include_header=not number))
            yield text.getvalue()
    except pa.ArrowException as error:
        raise OSError(str(error)) from None


def _writable(column: pa.Array) -> pa.Array:
    kind = column.type
    if pa.types.is_dictionary(kind):
        return _writable(column.dictionary_decode())
    if pa.types.is_timestamp(kind) and kind.tz:  # in UTC, which needs no zone database
        return pyarrow.compute.binary_join_element_wise(
            column.cast(pa.timestamp(kind.unit)).cast(pa.string()), "Z", ""
        )
    if pa.types.is_duration(kind):  # pandas holds a time of day so
        return column.cast(pa.duration("ns")).cast(pa.int64()).cast(pa.time64("ns"))
    if pa.types.is_list(kind) or pa.types.is_large_list(kind):  # of conditions
        return pyarrow.compute.binary_join(column.cast(pa.list_(pa.string())), ",")
    if pa.types.is_nested(kind):
        return pa.nulls(len(column), pa.string())
    return column

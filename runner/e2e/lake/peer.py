"""Reads and writes tables with delta-rs and pyarrow. Each line of input is a request, and each line of output its answer."""

import datetime
import decimal
import json
import math
import os
import pathlib
import sys

import pyarrow as pa
import pyarrow.dataset as ds
import pyarrow.fs as fs
import pyarrow.parquet as pq
from deltalake import DeltaTable, QueryBuilder, write_deltalake


def options(url):
    if not url.startswith("s3"):
        return None
    names = ["AWS_ENDPOINT_URL", "AWS_REGION", "AWS_ACCESS_KEY_ID", "AWS_SECRET_ACCESS_KEY"]
    return {**{name: os.environ[name] for name in names}, "AWS_ALLOW_HTTP": "true"}


def cell(value):
    """A value as etl prints it."""
    if isinstance(value, datetime.datetime):
        return value.replace(tzinfo=None).isoformat(timespec="microseconds") + "Z"
    if isinstance(value, decimal.Decimal):
        return cell(int(value)) if value.as_tuple().exponent == 0 else format(value, "f")
    if isinstance(value, datetime.date):
        return value.isoformat()
    if isinstance(value, bytes):
        return value.hex()
    if isinstance(value, float) and not math.isfinite(value):
        return json.dumps(value)
    return str(value) if isinstance(value, int) and abs(value) >= 2**53 else value


def rows(table):
    return [{name: cell(value) for name, value in row.items()} for row in pa.table(table).to_pylist()]


def delta(url, version=None):
    return DeltaTable(url, version=version, storage_options=options(url))


def read_delta(url, version=None, sql="select * from t"):
    return rows(QueryBuilder().register("t", delta(url, version)).execute(sql).read_all())


def read_folders(url, format="parquet", partitions=None):
    """`partitions` gives the types of the partition columns, in order."""
    system = None
    if url.startswith("s3"):
        given = options(url)
        system = fs.S3FileSystem(
            endpoint_override=given["AWS_ENDPOINT_URL"],
            region=given["AWS_REGION"],
            access_key=given["AWS_ACCESS_KEY_ID"],
            secret_key=given["AWS_SECRET_ACCESS_KEY"],
        )
    typed = partitions and ds.partitioning(pa.schema([(n, pa.type_for_alias(t)) for n, t in partitions.items()]), flavor="hive")
    return rows(ds.dataset(url.removeprefix("s3://"), filesystem=system, format=format, partitioning=typed or "hive").to_table())


def write(url, sql, **settings):
    """Writes the result of a query in DataFusion's SQL."""
    write_deltalake(url, QueryBuilder().execute(sql).read_all(), storage_options=options(url), **settings)


def checkpoint_in_parts(url):
    """Leaves a local table with a checkpoint in two parts, as older Spark writes them, and no commits."""
    delta(url).create_checkpoint()
    log = pathlib.Path(url, "_delta_log")
    (whole,) = log.glob("*.checkpoint.parquet")
    actions = pq.read_table(whole)
    for path in [whole, *log.glob("*.json")]:
        path.unlink()
    for number, part in enumerate([actions.slice(0, 2), actions.slice(2)], 1):
        pq.write_table(part, whole.with_suffix(f".{number:010}.{2:010}.parquet"))


def run(url, code):
    """Evaluates an expression in which `table` is the Delta table."""
    return eval(code, {**globals(), "table": delta(url)})


for line in sys.stdin:
    request = json.loads(line)
    try:
        answer = {"value": globals()[request.pop("do")](**request)}
    except BaseException as error:
        answer = {"error": repr(error)}
    print(json.dumps(answer, default=str), flush=True)
os._exit(0)

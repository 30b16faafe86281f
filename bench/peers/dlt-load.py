"""Loads a file of farm readings by dlt's fast route, Arrow: dlt-load.py FILE TYPES DESTINATION DATASET"""

import json
import sys

import dlt
import pyarrow
import pyarrow.csv
import pyarrow.json

path, types, place, dataset = sys.argv[1:]
ARROW = {"varchar": pyarrow.string(), "double": pyarrow.float64(), "timestamp": pyarrow.timestamp("us")}
schema = pyarrow.schema({name: ARROW[kind] for name, kind in json.loads(types).items()})

# Whole, since only these readers use every core.
if path.endswith(".csv"):
    rows = pyarrow.csv.read_csv(path, convert_options=pyarrow.csv.ConvertOptions(column_types=schema))
else:
    rows = pyarrow.json.read_json(path, parse_options=pyarrow.json.ParseOptions(explicit_schema=schema))
rows = rows.rename_columns([name.lower() for name in rows.column_names])

if "://" in place:
    destination = dlt.destinations.sqlalchemy(place)
else:
    from dlt.destinations.impl.duckdb.configuration import DuckDbCredentials

    destination = dlt.destinations.duckdb(DuckDbCredentials(place, global_config={"autoinstall_known_extensions": False}))

pipeline = dlt.pipeline("readings", pipelines_dir="pipelines", destination=destination, dataset_name=dataset)
pipeline.run(rows, table_name="raw_farm_readings", loader_file_format="parquet", columns={"timestamp": {"timezone": False}})

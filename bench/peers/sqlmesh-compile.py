"""Prints the SQL of every model and audit of the project in this folder. SQLMesh has no command that does."""

import json
import sys

from sqlmesh import Context

models, audits = {}, []
for model in Context(paths=".").models.values():
    models[model.view_name] = model.render_query_or_raise().sql("duckdb")
    for audit, arguments in model.audits_with_args:
        audits.append(model.render_audit_query(audit, **arguments).sql("duckdb"))
json.dump({"models": models, "audits": audits}, sys.stdout)

"""Renders a JSON list of templates from stdin with real Jinja2, set up as dbt sets it up."""
import datetime, itertools, json, re, sys, warnings

from jinja2.sandbox import SandboxedEnvironment

warnings.simplefilter("ignore")
environment = SandboxedEnvironment(extensions=["jinja2.ext.do", "jinja2.ext.loopcontrols"])
environment.globals["modules"] = {"datetime": datetime, "itertools": itertools, "re": re}


def render(template):
    try:
        return {"output": environment.from_string(template).render()}
    except Exception as error:
        return {"error": repr(error)}


json.dump([render(template) for template in json.load(sys.stdin)], sys.stdout)

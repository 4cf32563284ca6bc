-- Every PL/Python body calls this first. The installer writes the folder into the function's own
-- text, which only a superuser can replace: no table or setting decides what Python loads.
CREATE OR REPLACE FUNCTION lmd_internal.load_runtime() RETURNS void
LANGUAGE plpython3u
SET search_path FROM CURRENT
AS $$
import json, os, sys

folder = "@RUNTIME@"

def refuse(message, hint="Have a superuser run: lmd install"):
    plpy.error(message, hint=hint, sqlstate="55000")

for name in ("lmd_pg", "numpy"):
    file = getattr(sys.modules.get(name), "__file__", None)
    expected = os.path.realpath(folder if name == "lmd_pg" else f"{folder}/libraries")
    if file and not file.startswith(expected + os.sep):
        refuse(
            f"this session has loaded another {name} than the one lmd was last installed with",
            "Open a new connection.",
        )

try:
    with open(f"{folder}/runtime.json") as file:
        runtime = json.load(file)
except OSError as error:
    refuse(f"the server cannot read lmd's Python runtime in {folder}: {error.strerror}")

schema = plpy.execute(
    "SELECT *, pg_relation_filepath('pg_class') AS catalog FROM lmd_internal.schema_version()"
)[0]
ours, theirs = ("{release} (revision {revision})".format(**v) for v in (runtime, schema))
if ours != theirs:
    refuse(f"lmd's Python runtime is version {ours}, but the schema is version {theirs}")
python = "{}.{}".format(*sys.version_info)
if runtime["python"] != python:
    refuse(f"lmd's runtime is for Python {runtime['python']}, but the server now has {python}")

if "active" not in SD:
    if folder not in sys.path:
        sys.path.insert(0, folder)
    try:
        from lmd_pg.admin.activation import activate
        activate(folder, os.path.dirname(schema["catalog"]))
    except ImportError as error:
        refuse(f"lmd's Python runtime in {folder} is damaged: {error}")
    SD["active"] = True
$$;

CREATE OR REPLACE FUNCTION lmd_internal.runtime_version() RETURNS jsonb
LANGUAGE plpython3u
SET search_path FROM CURRENT
AS $$
plpy.execute("SELECT lmd_internal.load_runtime()")
import json, platform
import lmd_pg, numba, numpy

return json.dumps({
    "runtime": lmd_pg.__version__,
    "python": platform.python_version(),
    "numpy": numpy.__version__,
    "numba": numba.__version__,
})
$$;

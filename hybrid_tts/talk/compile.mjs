// Run by Node.js at export: node compile.mjs PYODIDE_FOLDER FOLDER
// Replaces each .py file under FOLDER by bytecode, which only the browser's own Python can make.

import { join } from "node:path";
import { argv } from "node:process";
import { pathToFileURL } from "node:url";

const [runtime, folder] = argv.slice(2);
const { loadPyodide } = await import(pathToFileURL(join(runtime, "pyodide.mjs")));
const python = await loadPyodide({ env: { PYTHONHASHSEED: "0" } });
python.mountNodeFS("/sources", folder);
python.runPython(`
import os, pathlib, py_compile

os.chdir("/sources")
unchecked = py_compile.PycInvalidationMode.UNCHECKED_HASH
for path in sorted(pathlib.Path().rglob("*.py")):
    py_compile.compile(str(path), "/made", doraise=True, optimize=2, invalidation_mode=unchecked)
    path.with_suffix(".pyc").write_bytes(pathlib.Path("/made").read_bytes())
    path.unlink()
`);

"""The page for talking as static files, with the engine and the starter voice."""

import hashlib
import json
import logging
import os
import shutil
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory

from msgspec import to_builtins

from hybrid_tts.bundled import ENGLISH_MODELS, STARTER
from hybrid_tts.compose import load_mode
from hybrid_tts.errors import OutputError
from hybrid_tts.output.guard import check_outputs
from hybrid_tts.prepare.packing import pack_voice
from hybrid_tts.settings.modes import CORE_MODE
from hybrid_tts.speak.kernels.library import FOLDER as KERNELS
from hybrid_tts.speak.kernels.naming import library_path
from hybrid_tts.speak.manifest import MANIFEST_NAME
from hybrid_tts.speak.storage import TABLES_NAME, read_manifest
from hybrid_tts.system.files import file_digest, is_signed, make_folder, replacing, require_writable
from hybrid_tts.talk import runtime
from hybrid_tts.talk.licences import licences_page
from hybrid_tts.talk.runtime import Files, cached, digest, files_in
from hybrid_tts.zips import leads_outside

LISTING, SERVICE_WORKER, STARTER_NAME = "site.json", "service-worker.js", "starter.voice"
_SIGNATURE, _PLACEHOLDER = "site", b"SITE_VERSION"
_HERE = Path(__file__).parent
_PACKAGE = _HERE.parent
_CORE = ("__init__.py", "bundled.py", "errors.py", "zips.py", "settings/", "speak/", "text/")
_HOST = ("talk/__init__.py", "talk/engine/")

log = logging.getLogger(__name__)


def _sources(*starts: str) -> Files:
    """The package's code and data under these paths."""
    paths = (
        p for p in sorted(_PACKAGE.rglob("*.*")) if p.suffix in (".py", ".c", ".h", ".txt", ".json")
    )
    named = ((path.relative_to(_PACKAGE).as_posix(), path) for path in paths)
    return {f"hybrid_tts/{n}": path.read_bytes() for n, path in named if n.startswith(starts)}


def _core() -> Files:
    """Laid out as a wheel is, so that the core finds its data."""
    files = {k: v for k, v in _sources(*_CORE, *_HOST).items() if "/espeak/" not in k}
    kernels = library_path(KERNELS, "emscripten").relative_to(_PACKAGE.parent).as_posix()
    files[kernels] = (_HERE / "engine/kernels.wasm").read_bytes()
    for name, content in files_in(ENGLISH_MODELS).items():
        files[f"hybrid_tts/_bundled/checkpoints/english/{name}"] = content
    mode = json.dumps(to_builtins(load_mode(CORE_MODE)))
    files["hybrid_tts/_bundled/configs/mode.json"] = mode.encode()
    key = runtime.recipe_key() + digest(*map(str.encode, files), *files.values())
    return cached("core", key, lambda: {"core.bin": runtime.bundle(runtime.as_bytecode(files))})


def _pack_starter() -> Files:
    log.info("packing the starter voice")
    with TemporaryDirectory() as scratch:
        folder, packed = Path(scratch, "voice"), Path(scratch, STARTER_NAME)
        shutil.copytree(STARTER / TABLES_NAME, folder / TABLES_NAME)
        # By name, as the user may keep a lexicon, exclusions or messages beside them.
        for name in (
            MANIFEST_NAME,
            *(each.name for each in read_manifest(STARTER).files.present()),
        ):
            shutil.copyfile(STARTER / name, folder / name)
        pack_voice(folder, packed, small=True)
        return {STARTER_NAME: packed.read_bytes()}


def _starter() -> Files:
    makers = _sources("prepare/", "speak/", "talk/site.py").values()
    return cached("starter", digest((STARTER / MANIFEST_NAME).read_bytes(), *makers), _pack_starter)


def _version(hashes: dict[str, str], service_worker: bytes) -> str:
    return digest(json.dumps(hashes).encode(), service_worker)


def _site() -> Files:
    files = {k: v for k, v in files_in(_HERE / "page").items() if not Path(k).name.startswith(".")}
    files |= {name: (_PACKAGE / "web/page" / name).read_bytes() for name in ("api.js", "icon.svg")}
    files |= {f"engine/{path.name}": path.read_bytes() for path in _HERE.glob("engine/*.js")}
    files["hybrid-tts.js"] = files.pop("engine/hybrid-tts.js")
    files |= {f"engine/runtime/{k}": v for k, v in runtime.runtime_files().items()}
    files |= {f"engine/{k}": v for k, v in _core().items()}
    files |= _starter() | {"licences.html": licences_page().encode()}
    service_worker = files.pop(SERVICE_WORKER)
    hashes = {name: hashlib.sha256(files[name]).hexdigest() for name in sorted(files)}
    version = _version(hashes, service_worker)
    listing = {"version": version, "starter": STARTER_NAME, "files": hashes}
    files[LISTING] = json.dumps(listing, indent=1).encode()
    # Last, so that a browser sees the update only once it is whole.
    files[SERVICE_WORKER] = service_worker.replace(_PLACEHOLDER, version.encode())
    return files


def _earlier_files(folder: Path) -> set[str]:
    """Those that an earlier export wrote, and that are unchanged. They may have been copied."""
    with suppress(OSError, ValueError, RecursionError):
        match json.loads((folder / LISTING).read_bytes()):
            case {"version": str(version), "starter": str(), "files": dict(hashes)}:
                there = (n for n in hashes if not leads_outside(n) and os.path.isfile(folder / n))
                found = {name for name in there if file_digest(folder / name) == hashes[name]}
                with suppress(OSError):
                    worker = (folder / SERVICE_WORKER).read_bytes()
                    if _version(hashes, worker.replace(version.encode(), _PLACEHOLDER)) == version:
                        found.add(SERVICE_WORKER)
                return {*found, LISTING}
    return set()


def export_site(folder: Path) -> None:
    """Write the site. It replaces an earlier export's files, and leaves all others alone."""
    check_outputs([folder / LISTING])
    make_folder(folder)
    require_writable(folder / LISTING)
    files, earlier = _site(), _earlier_files(folder)
    check_outputs([folder / name for name in files], packs=True)
    for name in files.keys() - earlier:
        # An export that was interrupted has signed its files, but not listed them.
        if os.path.lexists(folder / name) and not is_signed(folder / name, _SIGNATURE):
            raise OutputError(
                f"{folder / name} exists, and is not as an earlier export wrote it; "
                "move it away, or choose another folder"
            )
    for name, content in files.items():
        make_folder((folder / name).parent)
        with replacing(folder / name, _SIGNATURE) as draft:
            draft.write_bytes(content)
    for name in earlier - files.keys():
        with suppress(OSError):
            (folder / name).unlink()

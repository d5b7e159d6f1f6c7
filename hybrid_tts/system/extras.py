"""Checks for optional packages, made before the work that needs them starts."""

from importlib.util import find_spec

from hybrid_tts.errors import MissingExtraError


def require(extra: str, *modules: str) -> None:
    """Raise unless all these top-level modules are installed. None of them is imported."""
    missing = [module for module in modules if find_spec(module) is None]
    if missing:
        raise MissingExtraError(
            f"this needs the {extra} extra (missing: {', '.join(missing)}); "
            f'in a checkout of hybrid-tts, run: pip install ".[{extra}]"'
        )

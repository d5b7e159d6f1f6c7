"""`python -m hybrid_tts` is the `hybrid-tts` command."""

from hybrid_tts.cli.main import run

if __name__ == "__main__":
    raise SystemExit(run())

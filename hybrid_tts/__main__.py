"""`python -m hybrid_tts` is the `hybrid-tts` command."""

from hybrid_tts.cli.main import main

if __name__ == "__main__":
    raise SystemExit(main())

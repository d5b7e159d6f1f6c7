"""Where speech goes: files, pipes, players, timings and subtitles."""

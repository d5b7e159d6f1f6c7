"""Files, the cache, child processes, threads, sockets and progress."""

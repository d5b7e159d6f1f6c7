jobs: null  # worker processes; null uses every core
work_dir: null  # where finished stages are kept; null is the user's cache

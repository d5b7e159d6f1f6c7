backend: local
address: null  # only for dask
jobs: null  # processes at once; null uses every core
work_dir: null  # where finished stages are kept; null is the user's cache
cache_gb: 5  # past this, a build deletes the least recently used work of earlier ones

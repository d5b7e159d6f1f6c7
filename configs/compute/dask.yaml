# Per-recording stages and ablation runs go to a Dask cluster; see docs/scale.md.
backend: dask
address: null  # the scheduler's, as tcp://HOST:PORT
work_dir: null  # the workers must see it at the same path
jobs: null  # threads for the stages that stay on this machine; one a core if null
cache_gb: 5

# Per-recording stages and ablation runs go to a Dask cluster; see docs/scale.md.
# The workers must see work_dir at the same path, and jobs counts this machine's threads.
defaults: [local, _self_]
backend: dask
address: null  # the scheduler's, as tcp://HOST:PORT

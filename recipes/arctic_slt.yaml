# CMU ARCTIC slt: a US English woman, about an hour.
defaults:
  - default
  - credits/arctic
  - _self_

download:
  url: http://festvox.org/cmu_arctic/packed/cmu_us_slt_arctic.tar.bz2
  sha256: "7c173297916acf3cc7fcab2713be4c60b27312316765a90934651d367226b4ea"

voice:
  description: "Made from the CMU ARCTIC slt recordings (Carnegie Mellon University), cut into units."

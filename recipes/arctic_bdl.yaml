# CMU ARCTIC bdl: a US English man, about an hour.
defaults:
  - default
  - credits/arctic
  - _self_

download:
  url: http://festvox.org/cmu_arctic/packed/cmu_us_bdl_arctic.tar.bz2
  sha256: "26b91aaf48b2799b2956792b4632c2f926cd0542f402b5452d5adecb60942904"

voice:
  description: "Made from the CMU ARCTIC bdl recordings (Carnegie Mellon University), cut into units."

# CMU ARCTIC bdl: a US English man, about an hour.
defaults:
  - default
  - _self_

download:
  url: http://festvox.org/cmu_arctic/packed/cmu_us_bdl_arctic.tar.bz2
  sha256: "26b91aaf48b2799b2956792b4632c2f926cd0542f402b5452d5adecb60942904"

voice:
  licence: "CMU ARCTIC licence: free for any purpose if its notice is kept and changes are marked. Copyright (c) 2003 Carnegie Mellon University."
  description: "Made from the CMU ARCTIC bdl recordings (Carnegie Mellon University), cut into units."

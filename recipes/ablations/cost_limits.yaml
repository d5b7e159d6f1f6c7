title: Cost limits
description: >-
  Search with costs held under the voice's box-plot whiskers, after Matoušek, Tihelka and Legát
  (2013).
sweep:
  - mode=diphone
conditions:
  unlimited: ["mode.limits=[]"]
  join-f0: ["mode.limits=[join.f0]"]
  totals: ["mode.limits=[target,join]"]

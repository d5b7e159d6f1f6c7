title: Pooled alignment
description: >-
  An aligner trained on the speaker alone against one trained on other speakers too, after the
  "Unit Selection Voice Report".
sweep:
  - mode=diphone
  - align.start=flat  # the base aligner is itself pooled
conditions:  # needs --corpus, and 'align.pool=[OTHER_CORPUS]' on the command line
  alone: ["align.pool=[]"]
  pooled: ["align.pool=???"]

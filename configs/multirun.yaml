# Where hybrid_tts.evaluation.multirun starts, without --config-name.
defaults: [default, _self_]

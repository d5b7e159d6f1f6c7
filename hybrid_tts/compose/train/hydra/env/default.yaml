# @package _global_
# What `build` takes as arguments. Hydra composes hydra/env under every recipe.
corpus: null  # a folder, or a list of them; null takes the recipe's download
output: null  # the voice's folder; null is `voice` in the job's folder
untranscribed: []
lexicon: null
language: null
speaker: null  # a clip of the person whose voice is wanted

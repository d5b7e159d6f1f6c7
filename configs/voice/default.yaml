licence: unstated  # the terms under which others may use the voice
description: ""
audio: pcm  # or opus: a fifth of the size, decoded at first use

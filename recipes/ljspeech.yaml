# LJ Speech 1.1: a US English woman, about 24 hours.
defaults:
  - default
  - _self_

download:
  url: https://data.keithito.com/data/speech/LJSpeech-1.1.tar.bz2
  sha256: "be1a30453f28eb8dd26af4101ae40cbf2c50413b1bb21936cbcdc6fae3de8aa5"

voice:
  licence: "The recordings are in the public domain in the USA."
  description: "Made from the LJ Speech Dataset 1.1, by Keith Ito and Linda Johnson."

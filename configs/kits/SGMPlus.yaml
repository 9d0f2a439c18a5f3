# An allele's fragment is offset + repeat * whole repeats + extra bases, in base pairs, to within about 2.
name: SGMPlus
markers:
  D3S1358: {dye: blue, repeat: 4, offset: 66, largest: 146}
  vWA: {dye: blue, repeat: 4, offset: 113, largest: 213}
  D16S539: {dye: blue, repeat: 4, offset: 214, largest: 278}
  D2S1338: {dye: blue, repeat: 4, offset: 229, largest: 345}
  AMEL: {dye: green, largest: 113}
  D8S1179: {dye: green, repeat: 4, offset: 96, largest: 176}
  D21S11: {dye: green, repeat: 4, offset: 91, largest: 247}
  D18S51: {dye: green, repeat: 4, offset: 237, largest: 345}
  D19S433: {dye: yellow, repeat: 4, offset: 70, largest: 144}
  TH01: {dye: yellow, repeat: 4, offset: 149, largest: 204}
  FGA: {dye: yellow, repeat: 4, offset: 147, largest: 353}

# An allele's fragment is offset + repeat * whole repeats + extra bases, in base pairs, to within about 2.
name: Identifiler
markers:
  D8S1179: {dye: blue, repeat: 4, offset: 96, largest: 176}
  D21S11: {dye: blue, repeat: 4, offset: 91, largest: 247}
  D7S820: {dye: blue, repeat: 4, offset: 234, largest: 298}
  CSF1PO: {dye: blue, repeat: 4, offset: 283, largest: 347}
  D3S1358: {dye: green, repeat: 4, offset: 66, largest: 146}
  TH01: {dye: green, repeat: 4, offset: 149, largest: 204}
  D13S317: {dye: green, repeat: 4, offset: 186, largest: 250}
  D16S539: {dye: green, repeat: 4, offset: 237, largest: 301}
  D2S1338: {dye: green, repeat: 4, offset: 249, largest: 365}
  D19S433: {dye: yellow, repeat: 4, offset: 70, largest: 144}
  vWA: {dye: yellow, repeat: 4, offset: 113, largest: 213}
  TPOX: {dye: yellow, repeat: 4, offset: 201, largest: 257}
  D18S51: {dye: yellow, repeat: 4, offset: 237, largest: 345}
  AMEL: {dye: red, largest: 113}
  D5S818: {dye: red, repeat: 4, offset: 107, largest: 175}
  FGA: {dye: red, repeat: 4, offset: 147, largest: 349}

# An allele's fragment is offset + repeat * whole repeats + extra bases, in base pairs, to within about 2.
name: MiniFiler
markers:
  D13S317: {dye: blue, repeat: 4, offset: 71, largest: 135}
  D7S820: {dye: blue, repeat: 4, offset: 126, largest: 190}
  AMEL: {dye: green, largest: 107}
  D2S1338: {dye: green, repeat: 4, offset: 60, largest: 176}
  D21S11: {dye: green, repeat: 4, offset: 91, largest: 247}
  D16S539: {dye: yellow, repeat: 4, offset: 55, largest: 115}
  D18S51: {dye: yellow, repeat: 4, offset: 96, largest: 204}
  CSF1PO: {dye: red, repeat: 4, offset: 67, largest: 131}
  FGA: {dye: red, repeat: 4, offset: 82, largest: 284}

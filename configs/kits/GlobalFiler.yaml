# An allele's fragment is offset + repeat * whole repeats + extra bases, in base pairs, to within about 2.
name: GlobalFiler
markers:
  D3S1358: {dye: blue, repeat: 4, offset: 60, largest: 144}
  vWA: {dye: blue, repeat: 4, offset: 113, largest: 213}
  D16S539: {dye: blue, repeat: 4, offset: 208, largest: 272}
  CSF1PO: {dye: blue, repeat: 4, offset: 259, largest: 323}
  TPOX: {dye: blue, repeat: 4, offset: 318, largest: 382}
  Yindel: {dye: green, largest: 86}
  AMEL: {dye: green, largest: 104}
  D8S1179: {dye: green, repeat: 4, offset: 94, largest: 174}
  D21S11: {dye: green, repeat: 4, offset: 88, largest: 244}
  D18S51: {dye: green, repeat: 4, offset: 234, largest: 346}
  DYS391: {dye: green, repeat: 4, offset: 338, largest: 394}
  D2S441: {dye: yellow, repeat: 4, offset: 44, largest: 112}
  D19S433: {dye: yellow, repeat: 4, offset: 94, largest: 172}
  TH01: {dye: yellow, repeat: 4, offset: 163, largest: 218}
  FGA: {dye: yellow, repeat: 4, offset: 172, largest: 378}
  D22S1045: {dye: red, repeat: 3, offset: 64, largest: 124}
  D5S818: {dye: red, repeat: 4, offset: 112, largest: 188}
  D13S317: {dye: red, repeat: 4, offset: 179, largest: 247}
  D7S820: {dye: red, repeat: 4, offset: 238, largest: 302}
  SE33: {dye: red, repeat: 4, offset: 290, largest: 442}
  D10S1248: {dye: purple, repeat: 4, offset: 54, largest: 130}
  D1S1656: {dye: purple, repeat: 4, offset: 124, largest: 208}
  D12S391: {dye: purple, repeat: 4, offset: 160, largest: 268}
  D2S1338: {dye: purple, repeat: 4, offset: 238, largest: 354}

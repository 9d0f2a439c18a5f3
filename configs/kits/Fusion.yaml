# An allele's fragment is offset + repeat * whole repeats + extra bases, in base pairs, to within about 2.
name: Fusion
markers:
  AMEL: {dye: blue, largest: 90}
  D3S1358: {dye: blue, repeat: 4, offset: 63, largest: 147}
  D1S1656: {dye: blue, repeat: 4, offset: 122, largest: 206}
  D2S441: {dye: blue, repeat: 4, offset: 177, largest: 245}
  D10S1248: {dye: blue, repeat: 4, offset: 218, largest: 294}
  D13S317: {dye: blue, repeat: 4, offset: 277, largest: 345}
  Penta E: {dye: blue, repeat: 5, offset: 339, largest: 462}
  D16S539: {dye: green, repeat: 4, offset: 63, largest: 127}
  D18S51: {dye: green, repeat: 4, offset: 103, largest: 211}
  D2S1338: {dye: green, repeat: 4, offset: 181, largest: 292}
  CSF1PO: {dye: green, repeat: 4, offset: 294, largest: 358}
  Penta D: {dye: green, repeat: 5, offset: 364, largest: 455}
  TH01: {dye: yellow, repeat: 4, offset: 59, largest: 114}
  vWA: {dye: yellow, repeat: 4, offset: 88, largest: 188}
  D21S11: {dye: yellow, repeat: 4, offset: 108, largest: 265}
  D7S820: {dye: yellow, repeat: 4, offset: 249, largest: 313}
  D5S818: {dye: yellow, repeat: 4, offset: 298, largest: 375}
  TPOX: {dye: yellow, repeat: 4, offset: 378, largest: 442}
  DYS391: {dye: yellow, repeat: 4, offset: 425, largest: 489}
  D8S1179: {dye: red, repeat: 4, offset: 49, largest: 130}
  D12S391: {dye: red, repeat: 4, offset: 80, largest: 188}
  D19S433: {dye: red, repeat: 4, offset: 171, largest: 249}
  FGA: {dye: red, repeat: 4, offset: 209, largest: 409}
  D22S1045: {dye: red, repeat: 3, offset: 407, largest: 464}

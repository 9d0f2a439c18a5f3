# An allele's fragment is offset + repeat * whole repeats + extra bases, in base pairs, to within about 2.
name: PowerPlex21
markers:
  AMEL: {dye: blue, largest: 86}
  D3S1358: {dye: blue, repeat: 4, offset: 61, largest: 146}
  D1S1656: {dye: blue, repeat: 4, offset: 121, largest: 205}
  D6S1043: {dye: blue, repeat: 4, offset: 184, largest: 289}
  D13S317: {dye: blue, repeat: 4, offset: 278, largest: 346}
  Penta E: {dye: blue, repeat: 5, offset: 340, largest: 464}
  D16S539: {dye: green, repeat: 4, offset: 60, largest: 125}
  D18S51: {dye: green, repeat: 4, offset: 102, largest: 211}
  D2S1338: {dye: green, repeat: 4, offset: 181, largest: 297}
  CSF1PO: {dye: green, repeat: 4, offset: 295, largest: 359}
  Penta D: {dye: green, repeat: 5, offset: 365, largest: 456}
  TH01: {dye: yellow, repeat: 4, offset: 55, largest: 112}
  vWA: {dye: yellow, repeat: 4, offset: 87, largest: 187}
  D21S11: {dye: yellow, repeat: 4, offset: 108, largest: 265}
  D7S820: {dye: yellow, repeat: 4, offset: 250, largest: 314}
  D5S818: {dye: yellow, repeat: 4, offset: 299, largest: 375}
  TPOX: {dye: yellow, repeat: 4, offset: 378, largest: 443}
  D8S1179: {dye: red, repeat: 4, offset: 46, largest: 128}
  D12S391: {dye: red, repeat: 4, offset: 79, largest: 188}
  D19S433: {dye: red, repeat: 4, offset: 171, largest: 249}
  FGA: {dye: red, repeat: 4, offset: 210, largest: 414}

# An allele's fragment is offset + repeat * whole repeats + extra bases, in base pairs, to within about 2.
name: Fusion 6C
markers:
  AMEL: {dye: blue, largest: 88}
  D3S1358: {dye: blue, repeat: 4, offset: 64, largest: 149}
  D1S1656: {dye: blue, repeat: 4, offset: 123, largest: 207}
  D2S441: {dye: blue, repeat: 4, offset: 181, largest: 250}
  D10S1248: {dye: blue, repeat: 4, offset: 225, largest: 300}
  D13S317: {dye: blue, repeat: 4, offset: 286, largest: 355}
  Penta E: {dye: blue, repeat: 5, offset: 342, largest: 471}
  D16S539: {dye: green, repeat: 4, offset: 63, largest: 128}
  D18S51: {dye: green, repeat: 4, offset: 106, largest: 215}
  D2S1338: {dye: green, repeat: 4, offset: 184, largest: 300}
  CSF1PO: {dye: green, repeat: 4, offset: 298, largest: 362}
  Penta D: {dye: green, repeat: 5, offset: 368, largest: 459}
  TH01: {dye: yellow, repeat: 4, offset: 57, largest: 113}
  vWA: {dye: yellow, repeat: 4, offset: 87, largest: 187}
  D21S11: {dye: yellow, repeat: 4, offset: 108, largest: 265}
  D7S820: {dye: yellow, repeat: 4, offset: 250, largest: 314}
  D5S818: {dye: yellow, repeat: 4, offset: 299, largest: 375}
  TPOX: {dye: yellow, repeat: 4, offset: 379, largest: 443}
  D8S1179: {dye: red, repeat: 4, offset: 47, largest: 129}
  D12S391: {dye: red, repeat: 4, offset: 80, largest: 188}
  D19S433: {dye: red, repeat: 4, offset: 173, largest: 251}
  SE33: {dye: red, repeat: 4, offset: 258, largest: 417}
  D22S1045: {dye: red, repeat: 3, offset: 415, largest: 475}
  DYS391: {dye: purple, repeat: 4, offset: 63, largest: 129}
  FGA: {dye: purple, repeat: 4, offset: 89, largest: 297}
  DYS576: {dye: purple, repeat: 4, offset: 266, largest: 362}
  DYS570: {dye: purple, repeat: 4, offset: 352, largest: 452}

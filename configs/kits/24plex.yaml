# An allele's fragment is offset + repeat * whole repeats + extra bases, in base pairs, to within about 2.
name: 24plex
markers:
  AMEL: {dye: blue, largest: 80}
  TH01: {dye: blue, repeat: 4, offset: 75, largest: 131}
  D3S1358: {dye: blue, repeat: 4, offset: 111, largest: 215}
  vWA: {dye: blue, repeat: 4, offset: 199, largest: 303}
  D21S11: {dye: blue, repeat: 4, offset: 235, largest: 419}
  TPOX: {dye: green, repeat: 4, offset: 65, largest: 125}
  DYS391: {dye: green, repeat: 4, offset: 102, largest: 154}
  D1S1656: {dye: green, repeat: 4, offset: 116, largest: 200}
  D12S391: {dye: green, repeat: 4, offset: 148, largest: 256}
  SE33: {dye: green, repeat: 4, offset: 265, largest: 433}
  D10S1248: {dye: yellow, repeat: 4, offset: 56, largest: 140}
  D22S1045: {dye: yellow, repeat: 3, offset: 126, largest: 186}
  D19S433: {dye: yellow, repeat: 4, offset: 196, largest: 276}
  D8S1179: {dye: yellow, repeat: 4, offset: 260, largest: 346}
  D2S1338: {dye: yellow, repeat: 4, offset: 325, largest: 437}
  D2S441: {dye: red, repeat: 4, offset: 52, largest: 128}
  D18S51: {dye: red, repeat: 4, offset: 115, largest: 283}
  FGA: {dye: red, repeat: 4, offset: 239, largest: 445}
  QS1: {dye: purple, largest: 76}
  D16S539: {dye: purple, repeat: 4, offset: 70, largest: 146}
  CSF1PO: {dye: purple, repeat: 4, offset: 139, largest: 211}
  D13S317: {dye: purple, repeat: 4, offset: 204, largest: 272}
  D5S818: {dye: purple, repeat: 4, offset: 268, largest: 340}
  D7S820: {dye: purple, repeat: 4, offset: 328, largest: 392}
  QS2: {dye: purple, largest: 436}

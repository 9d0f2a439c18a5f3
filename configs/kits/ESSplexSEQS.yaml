# An allele's fragment is offset + repeat * whole repeats + extra bases, in base pairs, to within about 2.
name: ESSplexSEQS
markers:
  QS1: {dye: blue, largest: 71}
  AMEL: {dye: blue, largest: 80}
  TH01: {dye: blue, repeat: 4, offset: 75, largest: 131}
  D3S1358: {dye: blue, repeat: 4, offset: 111, largest: 215}
  vWA: {dye: blue, repeat: 4, offset: 199, largest: 303}
  D21S11: {dye: blue, repeat: 4, offset: 235, largest: 419}
  QS2: {dye: blue, largest: 435}
  D16S539: {dye: green, repeat: 4, offset: 69, largest: 145}
  D1S1656: {dye: green, repeat: 4, offset: 116, largest: 200}
  D19S433: {dye: green, repeat: 4, offset: 196, largest: 272}
  SE33: {dye: green, repeat: 4, offset: 265, largest: 433}
  D10S1248: {dye: yellow, repeat: 4, offset: 56, largest: 140}
  D22S1045: {dye: yellow, repeat: 3, offset: 126, largest: 186}
  D12S391: {dye: yellow, repeat: 4, offset: 148, largest: 256}
  D8S1179: {dye: yellow, repeat: 4, offset: 260, largest: 346}
  D2S1338: {dye: yellow, repeat: 4, offset: 325, largest: 437}
  D2S441: {dye: red, repeat: 4, offset: 52, largest: 128}
  D18S51: {dye: red, repeat: 4, offset: 115, largest: 283}
  FGA: {dye: red, repeat: 4, offset: 237, largest: 443}

# An allele's fragment is offset + repeat * whole repeats + extra bases, in base pairs, to within about 2.
name: NGMDetect
markers:
  D2S1338: {dye: blue, repeat: 4, offset: 48, largest: 164}
  SE33: {dye: blue, repeat: 4, offset: 171, largest: 343}
  D16S539: {dye: green, repeat: 4, offset: 52, largest: 116}
  D18S51: {dye: green, repeat: 4, offset: 98, largest: 210}
  TH01: {dye: green, repeat: 4, offset: 208, largest: 266}
  D12S391: {dye: green, repeat: 4, offset: 226, largest: 338}
  D3S1358: {dye: yellow, repeat: 4, offset: 76, largest: 160}
  FGA: {dye: yellow, repeat: 4, offset: 114, largest: 322}
  AMEL: {dye: red, largest: 114}
  vWA: {dye: red, repeat: 4, offset: 82, largest: 182}
  D21S11: {dye: red, repeat: 4, offset: 102, largest: 258}
  D1S1656: {dye: red, repeat: 4, offset: 232, largest: 318}
  D2S441: {dye: red, repeat: 4, offset: 304, largest: 376}
  D8S1179: {dye: purple, repeat: 4, offset: 76, largest: 156}
  D19S433: {dye: purple, repeat: 4, offset: 150, largest: 232}
  D22S1045: {dye: purple, repeat: 3, offset: 224, largest: 288}
  D10S1248: {dye: purple, repeat: 4, offset: 272, largest: 352}

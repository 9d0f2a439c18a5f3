# An allele's fragment is offset + repeat * whole repeats + extra bases, in base pairs, to within about 2.
name: ESI17Fast
markers:
  AMEL: {dye: blue, largest: 90}
  D3S1358: {dye: blue, repeat: 4, offset: 63, largest: 144}
  D19S433: {dye: blue, repeat: 4, offset: 136, largest: 213}
  D2S1338: {dye: blue, repeat: 4, offset: 180, largest: 292}
  D22S1045: {dye: blue, repeat: 3, offset: 282, largest: 342}
  D16S539: {dye: green, repeat: 4, offset: 63, largest: 127}
  D18S51: {dye: green, repeat: 4, offset: 103, largest: 212}
  D1S1656: {dye: green, repeat: 4, offset: 185, largest: 269}
  D10S1248: {dye: green, repeat: 4, offset: 248, largest: 324}
  D2S441: {dye: green, repeat: 4, offset: 310, largest: 378}
  TH01: {dye: yellow, repeat: 4, offset: 59, largest: 114}
  vWA: {dye: yellow, repeat: 4, offset: 85, largest: 185}
  D21S11: {dye: yellow, repeat: 4, offset: 108, largest: 265}
  D12S391: {dye: yellow, repeat: 4, offset: 235, largest: 344}
  D8S1179: {dye: red, repeat: 4, offset: 49, largest: 130}
  FGA: {dye: red, repeat: 4, offset: 89, largest: 293}
  SE33: {dye: red, repeat: 4, offset: 296, largest: 465}

# An allele's fragment is offset + repeat * whole repeats + extra bases, in base pairs, to within about 2.
name: ESX16
markers:
  AMEL: {dye: blue, largest: 88}
  D3S1358: {dye: blue, repeat: 4, offset: 63, largest: 148}
  TH01: {dye: blue, repeat: 4, offset: 137, largest: 192}
  D21S11: {dye: blue, repeat: 4, offset: 103, largest: 259}
  D18S51: {dye: blue, repeat: 4, offset: 251, largest: 362}
  D10S1248: {dye: green, repeat: 4, offset: 46, largest: 122}
  D1S1656: {dye: green, repeat: 4, offset: 96, largest: 180}
  D2S1338: {dye: green, repeat: 4, offset: 151, largest: 263}
  D16S539: {dye: green, repeat: 4, offset: 253, largest: 318}
  D22S1045: {dye: yellow, repeat: 3, offset: 57, largest: 118}
  vWA: {dye: yellow, repeat: 4, offset: 85, largest: 185}
  D8S1179: {dye: yellow, repeat: 4, offset: 176, largest: 256}
  FGA: {dye: yellow, repeat: 4, offset: 206, largest: 406}
  D2S441: {dye: red, repeat: 4, offset: 57, largest: 125}
  D12S391: {dye: red, repeat: 4, offset: 77, largest: 185}
  D19S433: {dye: red, repeat: 4, offset: 171, largest: 252}
